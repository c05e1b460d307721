import { expect, test } from "vitest";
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
