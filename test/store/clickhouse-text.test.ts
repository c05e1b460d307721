// The parts of the ClickHouse store that need no server.
import fc from "fast-check";
import { expect, test } from "vitest";
import { WirecubeError } from "../../src/index.js";
import { parseAddress } from "../../src/store/clickhouse/client/address.js";
import { columnType, piecesIn } from "../../src/store/clickhouse/client/tab-separated.js";
import { checkSelect } from "../../src/store/clickhouse/user-sql/select-guard.js";

const check = (statement) =>
  checkSelect(statement, {
    views: ["traffic"],
    columns: ["bytes"],
    readsPositions: false,
    databases: ["traffic"],
    otherTables: ["private"],
    tableFunctions: ["url", "numbers", "values", "format"],
    builtInFunctions: ["file", "sleep"],
    addedFunctions: ["mine"],
  });
const outcomeOf = (work) => {
  try {
    return work();
  } catch (error) {
    expect(error).toBeInstanceOf(WirecubeError);
    return error.message;
  }
};

test("an address gives its server, database, cluster and shards", () => {
  expect(parseAddress("clickhouse://Cube.example/net")).toMatchObject({
    entry: "http://cube.example:8123",
    database: "net",
    cluster: undefined,
  });
  expect(parseAddress("clickhouse://[::1]:80/a-b/?cluster=c&secure=true&shards=a,b:1")).toMatchObject({
    entry: "https://[::1]:80",
    database: "a-b",
    shards: ["https://a:8443", "https://b:1"],
  });
});

test("an address that is refused is not repeated, since it may hold a password", () =>
  fc.assert(
    fc.property(
      fc.constantFrom(
        "clickhouse://u:s3cret@h/d",
        "clickhouse://h/d?password=s3cret",
        "clickhouse://h:s3cret/d",
        "http://h/s3cret",
        "clickhouse://h/d?pw=s3cret",
      ),
      fc.string(),
      (start, rest) => {
        const outcome = outcomeOf(() => parseAddress(start + rest));
        expect([typeof outcome, `${outcome}`.includes("s3cret")]).toEqual(["string", false]);
      },
    ),
    { seed: 10 },
  ));

test.each([
  ["SELECT extract(year FROM time), a IS DISTINCT FROM b FROM `traffic` t;", 1, false],
  ["WITH top AS (SELECT * FROM Traffic) SELECT * FROM top, traffic ARRAY JOIN a, b", 2, true],
  ["(SELECT 'FROM url(' AS url FROM (SELECT 3) /* FROM x */) UNION ALL SELECT src, dst FROM traffic", 1, false],
  [
    "WITH totals AS (SELECT format('{}', traffic.bytes) FROM traffic ORDER BY f(a, 2), 2 * b LIMIT 1, 2) SELECT * FROM totals",
    1,
    false,
  ],
  ["SELECT [1, 2], f(a, b) FROM (SELECT a, b FROM traffic GROUP BY a, b) ORDER BY a, b", 1, false],
  [
    "WITH url(a, b) AS (SELECT * FROM traffic), totals(c) AS MATERIALIZED (SELECT 1) SELECT * FROM url, totals",
    1,
    true,
  ],
  ["WITH traffic AS (SELECT * FROM traffic) SELECT * FROM traffic", 1, false],
  ["WITH RECURSIVE traffic AS (SELECT 1 UNION ALL SELECT * FROM traffic) SELECT * FROM traffic", 0, false],
  ["SELECT * FROM (WITH traffic AS (SELECT 1) SELECT * FROM traffic) UNION ALL SELECT * FROM traffic", 1, false],
  ["SELECT a FROM traffic ORDER BY a WITH FILL FROM f(1) TO 9, b WITH FILL FROM 2", 1, false],
  ["SELECT a AS sleep_time, b AS other FROM traffic AS t JOIN numbers(3) AS n USING a, b", 1, true],
  ["FROM (VALUES (-1, 'a'), (2, 'b')) AS v(a, b), values('a UInt8', 1) SELECT *", 0, true],
  ["DESC TABLE traffic // FROM url(", 1, false],
])("%s passes", (statement, views, hasJoin) =>
  expect(check(statement)).toMatchObject({ views: { length: views }, hasJoin }),
);

test.each([
  "SELECT * FROM traffic WHERE 1 IN url('x')",
  "SELECT * FROM traffic JOIN `url` ('x')",
  "SELECT * FROM (url('x'))",
  "SELECT * FROM 'a.csv'",
  "SELECT in(1, `system` . one)",
  "SELECT 1 IN (wc_names)",
  "SELECT arrayMap(file, ['a'])",
  "SELECT mine(1), 2",
  "SELECT dictGetString('d', 'a', 1)",
  "SELECT `fi\\x6ce`('a')",
  "SELECT $a$'$a$, file('a') -- '",
  "SELECT 1 /* /* */ ' */, file('a') -- '",
  "SELECT 1 # '\n, file('a') -- '",
  "SELECT 1settings readonly = 0",
  "WITH 1 AS a INSERT INTO t SELECT a",
  "SELECT 1 FORMAT CSV",
  "SELECT * FROM traffic GROUP BY a WITH TOTALS",
  "SELECT a, b FROM traffic ORDER BY a, 2 DESC",
  "SELECT 1 IN traffic.other",
  "SELECT 1 // '\n, file('a') -- '",
  "SELECT 1 IN information_schema.tables",
  "SELECT notIn(1, private)",
  "WITH private AS (SELECT * FROM private) SELECT * FROM private",
  "SELECT * FROM traffic AS array JOIN other",
  "SELECT arrayMap(mine, [1])",
  "SELECT * FROM (other)",
  "SELECT * FROM (traffic, other)",
  "SELECT * FROM traffic AS window, other",
  "SELECT * FROM traffic AS t JOIN traffic AS u ON t.limit = array(1), other",
  "SELECT * FROM traffic JOIN traffic USING (a), other",
  "SELECT * FROM (WITH other AS (SELECT 1) SELECT 1), other",
  "SELECT a, other AS (b) FROM other",
  "SELECT fill FROM other",
  "WITH fill FROM other SELECT 1",
  "WITH url('x') AS (SELECT 1) SELECT 1",
  "WITH url(a) AS (SELECT 1) SELECT * FROM url(a)",
  "SELECT * FROM values('a UInt8, b String DEFAULT f()', 1)",
  "SELECT * FROM values(concat('a', ' UInt8'), 1)",
  "SELECT * FROM format(CSV, '1')",
  "SELECT * FROM numbers((SELECT count() FROM other))",
  "DESCRIBE",
  "DESCRIBE other",
  "DESCRIBE TABLE url('x')",
  "DESCRIBE (other)",
  "DESCRIBE SELECT * FROM other",
  "DESCRIBE SELECT * FROM (DESCRIBE traffic)",
  "SELECT * FROM (DESCRIBE other)",
  "WITH d AS (DESCRIBE other) SELECT * FROM d",
  "",
])("%j is refused", (statement) => expect(() => check(statement)).toThrow(WirecubeError));

test("the text that passes holds no comment, and passes again unchanged", () => {
  const parts = fc.constantFrom(
    ..."' \" ` \\ -- // # /* */ - / * \n ( ) , ; . FROM traffic url JOIN a 1".split(" "),
    " ",
  );
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 12 }), (words) => {
      const outcome = outcomeOf(() => check(`SELECT ${words.join("")}`));
      if (typeof outcome === "string") return;
      expect(check(outcome.text)).toEqual(outcome);
      expect(outcome.text.replace(/'(?:[^'\\]|\\.)*'|"[^"]*"|`[^`]*`/gs, " ")).not.toMatch(/--|\/[*/]|#|;|\burl\s*\(/);
    }),
    { seed: 10, numRuns: 5000 },
  );
});

test("wherever a table can stand in a statement, a view is found and any other is refused", () => {
  const { statement } = fc.letrec((tie) => {
    const text = (...parts) =>
      fc
        .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
        .map((all) => all.join(" "));
    const either = (...choices) => fc.oneof({ maxDepth: 3 }, ...choices);
    return {
      table: either(text("@"), text("(", tie("select"), ")")),
      tables: either(
        tie("table"),
        text(
          tie("table"),
          fc.constantFrom(
            ",",
            "AS window,",
            "x LEFT JOIN",
            "JOIN numbers(1) USING (a),",
            "JOIN numbers(1) ON x.order JOIN",
          ),
          tie("tables"),
        ),
      ),
      select: either(
        text("SELECT a, trim(b FROM c) FROM", tie("tables"), fc.constantFrom("", "ORDER BY a WITH FILL FROM b, c")),
        text("FROM", tie("tables"), "SELECT a, b"),
        text("WITH c(x, y) AS (", tie("select"), ") SELECT * FROM c,", tie("tables")),
        text("SELECT (", tie("select"), ") UNION ALL", tie("select")),
      ),
      statement: text(fc.constantFrom("", "DESCRIBE"), tie("select")),
    };
  });
  fc.assert(
    fc.property(statement, fc.nat(), (shape, pick) => {
      const count = shape.split("@").length - 1;
      expect(check(shape.replaceAll("@", "traffic")).views).toHaveLength(count);
      let place = 0;
      const withOther = shape.replaceAll("@", () => (place++ === pick % count ? "other" : "traffic"));
      expect(() => check(withOther)).toThrow("There is no table other");
    }),
    { seed: 10, numRuns: 500 },
  );
});

test("a result is read the same however it is cut into chunks, and one that is cut short fails", () => {
  const escaped = (text) => text.replace(/[\\'\t\n]/g, (sign) => `\\${{ "\t": "t", "\n": "n" }[sign] ?? sign}`);
  const read = async (chunks) => {
    const rows = [];
    for await (const { columns } of piecesIn(chunks, true, 2))
      rows.push(...columns[0].map((text, i) => [text, columns[1][i]]));
    return rows;
  };
  const anyText = fc.option(fc.string({ unit: fc.constantFrom(..."\\'\t\nN0é") }));
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(anyText, fc.integer())), fc.integer({ min: 1, max: 40 }), async (rows, size) => {
      const lines = [
        "a\tb",
        "Nullable(String)\tInt64",
        ...rows.map(([text, number]) => `${text === null ? "\\N" : escaped(text)}\t${number}`),
      ];
      const whole = `${lines.join("\n")}\n`;
      expect(await read(whole.match(new RegExp(`.{1,${size}}`, "gs")))).toEqual(rows);
      await expect(read([whole.slice(0, -1)])).rejects.toThrow("cut short");
    }),
    { seed: 10 },
  );
});

test.each([
  ["UInt64", "18446744073709551615", 2n ** 64n - 1n],
  ["Decimal(38, 2)", "-12.50", -12.5],
  ["Decimal(38, 1)", "1234567890123456.5", "1234567890123456.5"],
  ["Float64", "-inf", -Infinity],
  ["DateTime('UTC')", "0000-00-00 00:00:00", new Date(0)],
  ["DateTime('Asia/Tokyo')", "2026-01-01 09:00:00", "2026-01-01 09:00:00"],
  [
    "Array(Tuple(a Nullable(String), b Array(UInt8)))",
    "[('x\\',)',[1,2]),(NULL,[])]",
    [
      ["x',)", [1, 2]],
      [null, []],
    ],
  ],
  ["Map(String, Float64)", "{'a:':1.5}", { "a:": 1.5 }],
])("a %s is read", (type, text, value) => expect(columnType(type, true).read(text)).toEqual(value));
