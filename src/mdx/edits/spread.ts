import {
  allocate,
  allocateBy,
  type Balance,
  checkFinite,
  checkWeights,
  isZero,
  refuse,
  type WeightSummary,
} from "../../allocation/allocate.js";
import { type AllocationPolicy, isWeighted, shareOut } from "../../allocation/policy.js";
import type { RuleStep, Step } from "../../allocation/step.js";
import { EXPIRED_ADDRESS } from "../../cube/addresses.js";
import { CELLS, type LinearForm, type Selection, withoutNoise } from "../../cube/cell-request.js";
import { leafLevels } from "../../cube/model.js";
import { defined } from "../../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Tuple } from "../members/member.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import { isStored, ScopeSet } from "../sets/tuple-set.js";
import type { Node } from "../syntax/tree.js";
import { fullNames } from "./assignment.js";
import { linearWeight } from "./linear-weight.js";
import { countOnce } from "./meetings.js";
import { BELOW_ZERO, type Effect, type Target } from "./target.js";

/** The cells that an edit may change, and the total that they are to reach. */
interface Share {
  readonly column: string;
  readonly policy: AllocationPolicy;
  readonly value: number;
  readonly free: Balance;
  readonly except: Selection;
  rule(form: LinearForm): RuleStep;
}

interface Weighted {
  readonly steps: readonly Step[];
  readonly weights: WeightSummary;
  readonly mayGoNegative: boolean;
}

const flattening = (cells: number) =>
  `with no policy, all ${cells.toLocaleString("en")} cells get the same value, which flattens any peaks and so changes P95 and utilization. To keep their shape, use WEIGHTED_ALLOCATION (--policy weighted).`;

const hasNegative = (form: LinearForm) => Object.values(form).some((factor) => factor < 0);

function heldTuples({ query: { evaluator }, assignment, context }: Target): Promise<Tuple[]> {
  return evaluator.settle(() => {
    const tuples = assignment.hold.flatMap((node): readonly Tuple[] => {
      const set = evaluator.set(node, context);
      return set instanceof ScopeSet ? set.scopes.flatMap(({ roots }) => roots.map((root) => [root])) : set.tuples;
    });
    if (tuples.length > LIMITS.heldTuples)
      throw pastLimit("the held tuples come to", LIMITS.heldTuples, "Hold their parents instead.");
    const odd = tuples
      .flat()
      .find((member) => member.calculation || (!isStored(member) && !context.members.includes(member)));
    if (odd) refuse(`${odd.uniqueName} cannot be held here. Hold stored members of the dimensions.`);
    return tuples;
  });
}

async function byLinearWeight(target: Target, share: Share, weight: LinearForm): Promise<Weighted> {
  const { column, policy, value, free, except } = share;
  checkFinite(Object.values(weight));
  const { [CELLS]: constant = 0, ...factors } = weight;
  const isConstant = Object.keys(factors).length === 0;
  const counted = await countOnce(target, except.length > 0 ? except : undefined);
  const read = () => target.after(counted).figures({ kind: "spread", form: weight }, { except });
  const [sum = 0, least = 0, most = 0] = isConstant ? [constant * free.cells, constant, constant] : await read();
  const form = allocateBy(weight, column, policy, value, free);
  return {
    steps: [...counted, share.rule(form)],
    weights: { sum, least, most },
    mayGoNegative: shareOut(policy, value, free.total).amount < 0 && hasNegative(form),
  };
}

async function byCellWeights(target: Target, share: Share, weight: Node): Promise<Weighted> {
  const { query, context, environment } = target;
  const { evaluator, requests, schema, cube } = query;
  const { column, policy, value, free, except } = share;
  if (free.cells > LIMITS.weightedCells) {
    throw pastLimit(
      "the cells to weigh one by one come to",
      LIMITS.weightedCells,
      "Edit a smaller tuple, or use a weight that is linear in the stored measures.",
    );
  }
  const { keys, length, values } = await target.read({
    except,
    groupBy: leafLevels(cube),
    reading: { kind: "timing" },
  });
  if (keys.some((column) => column.includes(EXPIRED_ADDRESS))) {
    refuse(
      "some of these cells have lost their addresses, so they cannot be weighed one by one. Use a weight that is linear in the stored measures, or a later period.",
    );
  }
  const members = schema.stored.map((hierarchy, i) =>
    defined(keys[i]).map((key) => hierarchy.member(defined(hierarchy.levels.at(-1)), key)),
  );
  const weightAt = (row: number) =>
    evaluator.number(weight, context.with(members.map((column) => defined(column[row]))));
  const each = await evaluator.settle(() =>
    Array.from({ length }, (_, row) => requests.attempt(() => weightAt(row)) ?? 0),
  );
  const weights = {
    sum: each.reduce((a, b) => a + b),
    least: each.reduce((a, b) => Math.min(a, b)),
    most: each.reduce((a, b) => Math.max(a, b)),
  };
  checkWeights(weights);
  const { keep, amount } = shareOut(policy, value, free.total);
  checkFinite([amount]);
  const timings = defined(values[0]).map(Number);
  const id = await environment.saveAmounts(cube, { keys, amounts: each.map((own) => own * amount), timings });
  const amounts: Step = { kind: "amounts", cube: cube.name, region: target.region, column, id };
  return { steps: keep ? [amounts] : [share.rule({ [column]: 0 }), amounts], weights, mayGoNegative: amount < 0 };
}

/** An edit by one of the four policies. */
export async function spread(target: Target, column: string): Promise<Effect> {
  const { query, assignment } = target;
  const { weight, value: given } = assignment;
  const isChange = given.kind === "shorthand" && given.isChange;
  const policy = assignment.policy ?? (weight || isChange ? "WEIGHTED_ALLOCATION" : "EQUAL_ALLOCATION");
  if (weight && !isWeighted(policy))
    refuse(`${policy} takes no weight. Use a weighted policy, or leave the weight out.`);

  const held = await heldTuples(target);
  const except = held.map(coordinatesOf);
  // Each is summed by itself, since the free cells may be a tiny part of the whole.
  const unheld = held.length > 0 ? { except } : {};
  const free = await target.balance(column, unheld);
  const kept = held.length > 0 ? await target.roughBalance(column, { where: [...target.where, except] }) : undefined;
  if (free.cells === 0) {
    refuse(
      kept?.cells
        ? "every cell under this tuple is held. Hold fewer."
        : "there are no cells under this tuple. To plan a period without data, use LIKE.",
    );
  }
  const heldTotal = kept?.total ?? 0;
  const before = heldTotal + free.total;
  const value = await target.value(before);
  const heldRegions = await target.environment.cells.regions(query.cube, except, target.environment.signal);
  const rule = (form: LinearForm): RuleStep => ({
    kind: "rule",
    cube: query.cube.name,
    region: target.region,
    held: heldRegions,
    column,
    form,
  });
  const share = { column, policy, value: value - heldTotal, free, except, rule };
  const report = {
    cells: free.cells,
    before,
    after: value,
    resolved: { policy, hold: held.length > 0 ? held.map(fullNames) : undefined },
  };
  if (weight === undefined) {
    const form = allocate(column, policy, share.value, free);
    const flattens = assignment.policy === undefined && !isChange && free.cells > 1 && !isZero(free);
    return {
      ...report,
      steps: [...(isWeighted(policy) ? [] : await countOnce(target, unheld.except)), rule(form)],
      warnings: [...(hasNegative(form) ? [BELOW_ZERO] : []), ...(flattens ? [flattening(free.cells)] : [])],
    };
  }

  const linear = await query.evaluator.settle(() => linearWeight(query, weight, target.context));
  const { steps, weights, mayGoNegative } = await (linear
    ? byLinearWeight(target, share, linear)
    : byCellWeights(target, share, weight));
  const warnings = mayGoNegative ? [BELOW_ZERO] : [];
  const { keep, amount } = shareOut(policy, share.value, free.total);
  const after = withoutNoise(heldTotal + keep * free.total + amount * weights.sum);
  if (!checkWeights(weights))
    warnings.push(
      `the weights add up to ${Number(weights.sum.toPrecision(9))}, not 1, so the total is ${after} rather than ${value}.`,
    );
  return { ...report, after, steps, warnings };
}
