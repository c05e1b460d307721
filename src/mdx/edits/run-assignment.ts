import { refuse } from "../../allocation/allocate.js";
import type { AppliedEdit } from "../../allocation/edit.js";
import type { Step } from "../../allocation/step.js";
import { BOTH_SIDES } from "../../cube/both-sides.js";
import { withoutNoise } from "../../cube/cell-request.js";
import { inContext } from "../../errors.js";
import { addsBothSides } from "../both-sides.js";
import { isUnknownMember } from "../members/name-resolver.js";
import { cubeNamed, Query } from "../query.js";
import { type Assignment, childrenOf, type Node, placed, textOf, unplaced } from "../syntax/tree.js";
import type { Plan } from "./assignment.js";
import { changeCapacity } from "./capacity.js";
import { grow } from "./grow.js";
import { like } from "./like.js";
import { admitNewLink, linkTotals, mayBeNew, mostChanged } from "./links.js";
import { locate } from "./locate.js";
import { move } from "./move.js";
import { readingOf, scaleRate } from "./rate.js";
import { spread } from "./spread.js";
import { type EditEnvironment, type Effect, Target } from "./target.js";

export interface Outcome {
  readonly edit: AppliedEdit;
  readonly steps: readonly Step[];
  readonly warnings: readonly string[];
}

/** An expression is kept as it was written. */
function kept(node: Assignment["value"]): number | string {
  return node.kind === "literal" && typeof node.value === "number" ? node.value : textOf(node.span);
}

async function effectOf(target: Target): Promise<Effect> {
  const { assignment, context, link } = target;
  const { measure } = context.measure;
  if (measure?.kind !== "stored" && measure?.kind !== "rate") return changeCapacity(target);
  if (assignment.from) refuse('only a capacity takes "from". For traffic, put a period in the tuple.');
  const effect = await (assignment.like
    ? like(target, measure, assignment.like)
    : measure.kind === "rate"
      ? scaleRate(target, measure)
      : spread(target, measure.column));
  return link === undefined ? { ...effect, links: await linkTotals(target, effect.steps, readingOf(measure)) } : effect;
}

/** The held tuples with a member that no data has any more. They hold nothing. */
async function goneHolds(query: Query, hold: readonly Node[]): Promise<Node[]> {
  const gone: Node[] = [];
  for (const node of hold)
    await query
      .prepare([], [node])
      .catch((error) => (isUnknownMember(error) ? gone.push(node) : Promise.reject(error)));
  return gone;
}

async function assign(query: Query, environment: EditEnvironment, given: Assignment, isReplay: boolean) {
  const gone = isReplay ? await goneHolds(query, given.hold) : [];
  const assignment = { ...given, hold: given.hold.filter((node) => !gone.includes(node)) };
  const { target, value, weight, hold, like: original, from } = assignment;
  await query.prepare([], [target, value.kind === "shorthand" ? undefined : value, weight, original, from, ...hold]);
  const { context, region, named } = await locate(query, target);
  const cell = new Target(environment, query, assignment, context, region);
  const effect = await effectOf(cell);
  // A percentage means the same however often its flows count.
  const isTotal = value.kind !== "shorthand" || value.amount !== 0;
  // They stay in the edit, for a later rebase that finds them again.
  const held = [
    ...(effect.resolved?.hold ?? []),
    ...gone.map((node) => childrenOf(node).map(({ span }) => textOf(span))),
  ];
  return {
    ...effect,
    links: effect.links ?? (cell.link === undefined ? [] : [{ ...effect, link: cell.link }]),
    resolved: {
      ...named,
      value: kept(value),
      weight: weight && kept(weight),
      ...effect.resolved,
      ...(gone.length > 0 && { hold: held }),
    },
    warnings: [
      ...effect.warnings,
      ...gone.map(({ span }) => `the held ${textOf(span)} has no data any more, so nothing of it is held.`),
      ...(isTotal && addsBothSides(context, environment.twoSidedSensors) ? [BOTH_SIDES] : []),
    ],
  };
}

async function plan(query: Query, environment: EditEnvironment, given: Plan, isReplay: boolean) {
  const { target, names, edit } = given;
  await query.prepare([], [target, ...Object.values(names)]);
  const { context, region, named } = await locate(query, target);
  const effect = await (edit.kind === "move"
    ? move(new Target(environment, query, { ...given, edit }, context, region))
    : grow(new Target(environment, query, { ...given, edit }, context, region), isReplay));
  const after = withoutNoise(effect.after);
  return { ...effect, after, resolved: { kind: edit.kind, ...named, value: after, ...effect.resolved } };
}

async function outcomeOf(environment: EditEnvironment, given: Assignment | Plan, isReplay: boolean): Promise<Outcome> {
  const query = new Query(environment, cubeNamed(environment.model, given.cube));
  const link = mayBeNew(given);
  const admitted = link ? await admitNewLink(query, link) : [];
  const {
    steps,
    warnings,
    resolved,
    cells,
    before,
    after,
    links = [],
  } = await ("edit" in given ? plan(query, environment, given, isReplay) : assign(query, environment, given, isReplay));
  return {
    edit: { ...resolved, cells, before: withoutNoise(before), after, links: mostChanged(query, links) },
    steps,
    warnings: [...admitted, ...warnings].map((warning) => `${titleOf(given)}: ${warning}`),
  };
}

function titleOf(given: Assignment | Plan): string {
  return "edit" in given ? [given.edit.kind, ...(given.edit.members ?? [])].join(" ") : textOf(given.target.span);
}

/**
 * Works out an edit's steps against the cells as they stand before it. It changes no scenario itself. One that is run again
 * only warns of what the actuals have made pointless since.
 */
export async function runAssignment(
  environment: EditEnvironment,
  given: Assignment | Plan,
  isReplay: boolean,
): Promise<Outcome> {
  try {
    return await outcomeOf(environment, given, isReplay);
  } catch (error) {
    throw given.isInStatement ? placed(error, given.target.span) : inContext(titleOf(given), unplaced(error));
  }
}
