// All work that evaluates a user's MDX. A task takes and gives plain data, so that a server can run it on another thread.

import type { Selection } from "../../cube/cell-request.js";
import { membersUnder } from "../../mdx/browse.js";
import { runDrillthrough } from "../../mdx/drillthrough.js";
import { coordinatesOf } from "../../mdx/members/stored-hierarchy.js";
import { parseStatement } from "../../mdx/parse.js";
import type { Environment } from "../../mdx/query.js";
import { type Grid, runSelect } from "../../mdx/select.js";
import { resolveSlice } from "../../mdx/slices.js";
import type { SqlResult } from "../../store/sql-result.js";
import { linksUnder } from "../capacities.js";
import { cellSetData } from "../cell-set.js";
import { diff } from "../diff.js";
import { encodeResult, type ResultFormat } from "../encoding/encoder.js";
import { compareFlows, type FlowSketchOptions, flowSketchBytes, known, SLICE_FLOWS } from "../flows.js";
import { caveatsOn, type HeadroomOptions, headroom } from "../headroom.js";
import { keySelection } from "../key-selection.js";
import { findCube, type MemberSearch, pageOf } from "../metadata.js";
import { checkProfiled, packetSketchBytes, profileOf, SLICE_PACKETS } from "../packet-profile.js";
import { type Desk, evaluate, type View } from "./desk.js";
import { draft } from "./draft.js";

type Slice = readonly string[];

function inEnvironment<Given extends unknown[], Result>(
  work: (environment: Environment, ...given: Given) => Promise<Result>,
) {
  return (desk: Desk, view: View, ...given: Given) =>
    evaluate(desk, view, (environment) => work(environment, ...given));
}

/** Runs a SELECT or a DRILLTHROUGH. */
export function runQuery(environment: Environment, text: string): Promise<Grid | SqlResult> {
  const statement = parseStatement(text);
  if (statement.kind === "update") throw new Error("An edit was taken for a query");
  return statement.kind === "select" ? runSelect(environment, statement) : runDrillthrough(environment, statement);
}

async function selections(environment: Environment, slices: readonly Slice[]): Promise<Selection[]> {
  const members = [];
  for (const slice of slices)
    members.push(...(await resolveSlice(environment, environment.model.cubes.Traffic, slice)));
  return members.map((ofDimension) => ofDimension.map((member) => coordinatesOf([member])));
}

function flowsOf(desk: Desk, view: View, ...slices: Slice[]) {
  return evaluate(desk, view, async (environment) =>
    known(await desk.actuals.samples.flows(await selections(environment, slices), SLICE_FLOWS, environment.signal)),
  );
}

function packetSketch(desk: Desk, view: View, slice: Slice) {
  return evaluate(desk, view, async (environment) => {
    const where = checkProfiled(await selections(environment, [slice]));
    return packetSketchBytes(await desk.actuals.samples.packets(where, SLICE_PACKETS, environment.signal));
  });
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
  headroom: (desk: Desk, view: View, options: HeadroomOptions) =>
    evaluate(desk, view, (environment) => headroom(environment, options, caveatsOn(desk.actuals.catalog, view))),
  links: inEnvironment(linksUnder),
  keySelection: inEnvironment(keySelection),
  draft,
  compareFlows: async (desk: Desk, view: View, first: Slice, second: Slice, within: Slice) =>
    compareFlows(await flowsOf(desk, view, first, within), await flowsOf(desk, view, second, within)),
  flowSketch: async (desk: Desk, view: View, slice: Slice, options: FlowSketchOptions) =>
    flowSketchBytes(await flowsOf(desk, view, slice), options),
  packetSketch,
  profile: async (desk: Desk, view: View, slice: Slice) => profileOf(await packetSketch(desk, view, slice)),
};

export type TaskName = keyof typeof TASKS;

type Inputs = {
  [Name in TaskName]: Parameters<(typeof TASKS)[Name]> extends [Desk, View, ...infer Given] ? Given : never;
};

/** A task's name, and then what it takes. */
export type Task<Name extends TaskName> = readonly [Name, ...Inputs[Name]];
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export function runTask<Name extends TaskName>(
  desk: Desk,
  view: View,
  [name, ...given]: Task<Name>,
): Promise<TaskResult<Name>> {
  const run = TASKS[name] as (desk: Desk, view: View, ...given: unknown[]) => Promise<TaskResult<Name>>;
  return run(desk, view, ...given);
}
