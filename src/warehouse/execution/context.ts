import { checkLayers } from "../../allocation/layers.js";
import { addsLayers, type Snapshot } from "../../allocation/step.js";
import type { CellSource } from "../../cube/cell-request.js";
import type { EditEnvironment } from "../../mdx/edits/target.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import type { Actuals } from "../../store/actuals.js";
import { withDeadline } from "./deadline.js";

/** What a statement reads. */
export interface ReadView {
  /** A scenario's name, or `ACTUALS`. */
  readonly scenario: string;
  readonly snapshot: Snapshot;
}

/** The warehouse as it stood when a task began, on whichever thread that runs. */
export interface ExecutionContext {
  readonly actuals: Actuals;
  readonly scenarioNames: readonly string[];
  snapshotOf(scenario: string): Promise<Snapshot>;
  readonly timeLimit: number;
  readonly signal?: AbortSignal;
  /** Told whenever the time limit starts anew. */
  onStatement?(): void;
}

/** What a task runs against. */
export interface TaskEnvironment extends EditEnvironment {
  readonly actuals: Actuals;
  readonly snapshot: Snapshot;
}

/** Most statements read none of the other scenarios, so those are not prepared until they do. */
function cellsOf(context: ExecutionContext, scenario: string): CellSource {
  let cells: Promise<CellSource> | undefined;
  const source = () => {
    cells ??= context.snapshotOf(scenario).then((snapshot) => context.actuals.cells(snapshot));
    return cells;
  };
  return {
    read: async (request, signal) => (await source()).read(request, signal),
    async *series(request, signal) {
      yield* (await source()).series(request, signal);
    },
    spans: async (request, signal) => (await source()).spans(request, signal),
    capacities: async (signal) => (await source()).capacities(signal),
    regions: async (cube, tuples, signal) => (await source()).regions(cube, tuples, signal),
  };
}

/** Gives one MDX statement its cells and its time. */
export function evaluate<Result>(
  context: ExecutionContext,
  { scenario, snapshot }: ReadView,
  work: (environment: TaskEnvironment) => Promise<Result>,
): Promise<Result> {
  const { actuals } = context;
  const { groupedModel: model, captions, lastLoad, catalog, access } = actuals;
  const scenarios = new Map([
    [ACTUALS, actuals.cells({ lastLoad })],
    ...context.scenarioNames.map((name) => [name, cellsOf(context, name)] as const),
  ]);
  context.onStatement?.();
  return withDeadline(context.timeLimit, context.signal, ({ signal, checkTime }) =>
    work({
      signal,
      checkTime,
      actuals,
      snapshot,
      model,
      names: catalog.names,
      captions,
      twoSidedSensors: catalog.twoSidedSensors,
      longestRow: catalog.stats.reach,
      cells: actuals.cells(snapshot),
      scenario,
      scenarios,
      cellsAfter(added) {
        const steps = [...(snapshot.steps ?? []), ...added];
        const { cube } = added.find(addsLayers) ?? {};
        if (cube) checkLayers(cube, steps);
        return actuals.cells({ ...snapshot, steps });
      },
      actualCells: actuals.cells({ lastLoad: snapshot.lastLoad }),
      saveAmounts: (cube, amounts) => access.saveAmounts(cube.name, amounts),
    }),
  );
}
