// A thread that runs tasks, one at a time. It reaches the engine only by asking the thread that started it.

import { type MessagePort, parentPort } from "node:worker_threads";
import { createModel, type Model } from "../../cube/model.js";
import { defined } from "../../errors.js";
import { Actuals, type Catalog } from "../../store/actuals.js";
import { dialectFor } from "../../store/dialects.js";
import {
  type FromThread,
  type MainThreadCalls,
  type Outcome,
  type Start,
  settle,
  type ToThread,
  unwrap,
} from "./messages.js";
import { runTask } from "./tasks.js";

const port = parentPort as MessagePort;
const send = (message: FromThread, transfer?: ArrayBuffer[]) => port.postMessage(message, transfer);

const awaited = new Map<number, (outcome: Outcome) => void>();
let asked = 0;
let model: Model | undefined;
let catalog: Catalog | undefined;
let cancellation = new AbortController();

async function ask<Name extends keyof MainThreadCalls>(
  service: Name,
  ...given: Parameters<MainThreadCalls[Name]>
): Promise<Awaited<ReturnType<MainThreadCalls[Name]>>> {
  const id = asked++;
  send({ kind: "ask", id, service, given });
  const outcome = await new Promise<Outcome>((resolve) => awaited.set(id, resolve));
  awaited.delete(id);
  return unwrap(outcome) as Awaited<ReturnType<MainThreadCalls[Name]>>;
}

async function start({ task, view, settings, scenarioNames, timeLimit, mostRows, ...message }: Start): Promise<void> {
  model ??= createModel(settings);
  catalog = message.catalog ?? defined(catalog);
  cancellation = new AbortController();
  const actuals = new Actuals(model, catalog, dialectFor(catalog), {
    numbers: (sql) => ask("numbers", sql),
    doubles: (sql, room) => ask("doubles", sql, room),
    saveAmounts: (cube, amounts) => ask("saveAmounts", cube, amounts),
    deleteAmounts: (ids) => ask("deleteAmounts", ids),
  });
  const context = {
    actuals: actuals.upTo(mostRows),
    scenarioNames,
    timeLimit,
    signal: cancellation.signal,
    snapshotOf: (scenario: string) => ask("snapshotOf", scenario),
    onStatement: () => send({ kind: "statement" }),
  };
  send({ kind: "done", outcome: await settle(() => runTask(context, view, task)) });
}

port.on("message", (message: ToThread) => {
  if (message.kind === "start") start(message);
  else if (message.kind === "answer") awaited.get(message.id)?.(message.outcome);
  else cancellation.abort();
});
