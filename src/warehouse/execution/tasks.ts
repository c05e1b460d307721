// All work that evaluates a user's MDX. A task takes and gives plain data, so that a server can run it on another thread.

import type { ResultFormat } from "../../api/media-types.js";
import { membersUnder } from "../../mdx/browse.js";
import { runDrillthrough } from "../../mdx/drillthrough.js";
import { parseStatement } from "../../mdx/parse.js";
import type { Environment } from "../../mdx/query.js";
import { type Grid, runSelect } from "../../mdx/select.js";
import { encodeResult } from "../../output/formats/encode.js";
import type { SqlResult } from "../../store/sql-result.js";
import { cellSetData } from "../reports/cell-set.js";
import { diff } from "../reports/diff.js";
import { failures } from "../reports/failures.js";
import { compareSlices, flowSketch } from "../reports/flows.js";
import { forecast } from "../reports/forecast.js";
import { headroom } from "../reports/headroom.js";
import { keySelection } from "../reports/key-selection.js";
import { linksUnder } from "../reports/links.js";
import { findCube, type MemberSearch, pageOf } from "../reports/metadata.js";
import { packetSketch, profile } from "../reports/packet-profile.js";
import { prepareChange } from "../scenarios/prepare-change.js";
import { type ExecutionContext, evaluate, type ReadView, type TaskEnvironment } from "./context.js";

function inEnvironment<Given extends unknown[], Result>(
  work: (environment: TaskEnvironment, ...given: Given) => Promise<Result>,
) {
  return (context: ExecutionContext, view: ReadView, ...given: Given) =>
    evaluate(context, view, (environment) => work(environment, ...given));
}

/** Runs a SELECT or a DRILLTHROUGH. */
export function runQuery(environment: Environment, text: string): Promise<Grid | SqlResult> {
  const statement = parseStatement(text);
  if (statement.kind === "update") throw new Error("An edit was taken for a query");
  return statement.kind === "select" ? runSelect(environment, statement) : runDrillthrough(environment, statement);
}

const TASKS = {
  query: inEnvironment(async (environment, text: string, format: ResultFormat) => {
    const result = await runQuery(environment, text);
    return encodeResult(format, "axes" in result ? cellSetData(result) : result);
  }),
  members: inEnvironment(async (environment, parent: string, search: MemberSearch) =>
    pageOf(await membersUnder(environment, findCube(environment.model, search.cube), parent, search.level), search),
  ),
  diff: inEnvironment(diff),
  headroom: inEnvironment(headroom),
  forecast: inEnvironment(forecast),
  failures: inEnvironment(failures),
  links: inEnvironment(linksUnder),
  keySelection: inEnvironment(keySelection),
  compareFlows: inEnvironment(compareSlices),
  flowSketch: inEnvironment(flowSketch),
  packetSketch: inEnvironment(packetSketch),
  profile: inEnvironment(profile),
  prepareChange,
};

export type TaskName = keyof typeof TASKS;

type Inputs = {
  [Name in TaskName]: Parameters<(typeof TASKS)[Name]> extends [ExecutionContext, ReadView, ...infer Given]
    ? Given
    : never;
};

/** A task's name, and then what it takes. */
export type Task<Name extends TaskName> = readonly [Name, ...Inputs[Name]];
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export function runTask<Name extends TaskName>(
  context: ExecutionContext,
  view: ReadView,
  [name, ...given]: Task<Name>,
): Promise<TaskResult<Name>> {
  const run = TASKS[name] as (...given: unknown[]) => Promise<TaskResult<Name>>;
  return run(context, view, ...given);
}
