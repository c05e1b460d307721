import { expect, onTestFinished, test, vi } from "vitest";
import { Semaphore, SequenceLock } from "../src/locks.js";

test("a read that a commit overtakes runs again, whether it gave an answer or failed", async () => {
  const rewrites = new SequenceLock();
  let runs = 0;
  const answer = await rewrites.read(async () => {
    if (++runs < 3) await rewrites.write(async () => {});
    if (runs === 2) throw new Error("torn");
    return runs;
  });
  expect(answer).toBe(3);
});

test("a read that has let rows out is not run again", async () => {
  const rewrites = new SequenceLock();
  const sent = [];
  let runs = 0;
  await rewrites.read(async (confirm) => {
    if (++runs === 1) await rewrites.write(async () => {});
    confirm();
    sent.push(runs);
    await rewrites.write(async () => {});
    confirm();
  });
  expect(sent).toEqual([2]);
});

test("work that is cancelled while it waits gives up its turn and takes no slot", async () => {
  const slots = new Semaphore("things", 1, 2);
  let release;
  const first = slots.run(
    undefined,
    () =>
      new Promise((resolve) => {
        release = resolve;
      }),
  );
  const leaving = new AbortController();
  const second = slots.run(leaving.signal, async () => "second");
  const third = slots.run(undefined, async () => "third");
  leaving.abort(new Error("left"));
  await expect(second).rejects.toThrow("left");
  release("first");
  expect([await first, await third, slots.running, slots.waiting]).toEqual(["first", "third", 0, 0]);
});

test("work waits only for its own lane, whose pace lets more in once the first have run for a while", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const slots = new Semaphore("things", 4, 9);
  const [heavy, light] = [{ atOnce: 2, pace: { atOnce: 1, milliseconds: 100 } }, { atOnce: 4 }];
  const ends = new Map();
  const start = (name, lane) => slots.run(undefined, () => new Promise((end) => ends.set(name, end)), lane);
  const startedAfter = async (milliseconds) => {
    await vi.advanceTimersByTimeAsync(milliseconds);
    return [...ends.keys()].join("");
  };
  for (const name of "ABC") start(name, heavy);
  start("a", light);
  expect([await startedAfter(99), await startedAfter(1), await startedAfter(1000)]).toEqual(["Aa", "AaB", "AaB"]);
  for (const name of "bc") start(name, light);
  expect(await startedAfter(0)).toBe("AaBb");
  ends.get("a")();
  expect(await startedAfter(0)).toBe("AaBbc");
  ends.get("A")();
  expect([await startedAfter(0), slots.running, slots.waiting]).toEqual(["AaBbcC", 4, 0]);
});
