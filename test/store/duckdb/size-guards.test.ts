import { expect, test } from "vitest";
import { rowsOf, warehouseWith } from "../../support/warehouse.js";

const LIMITED = { memoryLimit: 256 * 2 ** 20, timeLimit: 10 };

test.each([
  "SELECT length(repeat('x', 1000000000))",
  "SELECT length(main.repeat('x', 1000000000))",
  "SELECT max(md5(repeat('x', 500000 + range::INT))) FROM range(2048)",
  "SELECT length(repeat(repeat('x', 30000), 30000))",
  "SELECT length(lpad('x', 1000000000, 'y')), length(rpad('x', 1, 'y'))",
  "SELECT length(printf('%1000000000d', 1))",
  "SELECT length(format('{:>1000000000}', 1))",
  "SELECT length(replace(repeat('x', 30000), 'x', repeat('y', 30000)))",
  "SELECT len(range(100000000))",
  "SELECT max(len(generate_series(1, 10000000 + range))) FROM range(2048)",
  "SELECT len(range(TIMESTAMP '2000-01-01', TIMESTAMP '2026-01-01', INTERVAL 1 SECOND))",
  "SELECT len(list_resize([1], 200000000))",
])("%s is refused before it takes the memory", async (statement) => {
  await expect((await warehouseWith([], LIMITED)).sql(statement)).rejects.toMatchObject({
    code: "limit_exceeded",
    message: expect.stringContaining("a value of more than 65.5 kB"),
  });
});

test("the guarded functions give what the engine's own do", async () => {
  const [guarded, plain] = [await warehouseWith([], LIMITED), await warehouseWith()];
  for (const statement of [
    "SELECT repeat('ab', 2), repeat([1, 2], 2), repeat('ab'::BLOB, 2), repeat(NULL::TEXT, 2), repeat('x', '2'), repeat('x', -1)",
    "SELECT lpad('1', 3, '0'), rpad('1', 3, '0'), bitstring('01', 4), list_resize([1], 3, 7), array_resize([1], 2)",
    "SELECT range(3), range(1, 3), range(5, 1, -2), range(1, 3, 0), range(NULL::INT), generate_series(3)",
    "SELECT generate_series(TIMESTAMP '2026-01-01', '2026-01-02', '1 day'), range(DATE '2026-01-01', DATE '2026-01-03', INTERVAL 1 DAY)",
    "SELECT length(repeat('#', n * 10)), replace(g.v, 'a', g.v) FROM (SELECT 2 AS n, 'aa' AS v, 'z' AS old, 'q' AS new) g",
    "SELECT printf('%*d', 12, 5000000), printf('%% 99999999'), lpad('a', '3', '0'), string_agg('x', repeat('-', 3)) FROM range(2)",
    "SELECT strftime(DATE '2026-01-01', replace('%Y/%m', '/', '-')), generate_series('2026-01-01', TIMESTAMP '2026-01-03', INTERVAL 1 DAY)",
    "SELECT len(generate_series(min(t), max(t) + INTERVAL 1 YEAR, INTERVAL 5 MINUTE)) FROM (SELECT TIMESTAMP '2026-01-01' AS t)",
    "SELECT lpad('1', n, '0'), rpad('1', n, '0'), bitstring('01', n), list_resize([1], n, 7), array_resize([1], n) FROM (SELECT 3 AS n)",
    "SELECT sum(n) FROM (SELECT unnest(range(400000)) AS n)",
    "SELECT replace(replace('abab', 'a', 'xx'), 'b', ''), replace('a', '', 'b'), replace(NULL, 'a', 'b')",
    "SELECT repeat('#', count(*)), repeat((SELECT 'x'), 2), list_transform([1, 2], lambda g: repeat('x', g)) FROM range(3)",
    "SELECT repeat('#', row_number() OVER ()), printf('%5d %s', 1, '9999999999'), format('{:>5} 99999999', 3) FROM range(2)",
    "SELECT replace(s, 'a', 'b'), s.lpad(3, '0'), count(*) FROM (VALUES ('a'), ('a')) t(s) GROUP BY replace(s, 'a', 'b'), 2",
  ])
    expect(await guarded.sql(statement)).toEqual(await plain.sql(statement));
  await expect(rowsOf(guarded, "SELECT system.main.repeat('x', 2)")).rejects.toThrow("without system");
});
