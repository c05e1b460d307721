import { refuse } from "../../allocation/allocate.js";
import type { MoveEdit } from "../../allocation/edit.js";
import type { Step } from "../../allocation/step.js";
import { baseOf } from "../../cube/groups/group.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { TIME } from "../../cube/time-dimension.js";
import { formatSeconds } from "../../cube/units.js";
import { defined } from "../../errors.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Plan } from "./assignment.js";
import { expiredAddresses } from "./expired.js";
import { labelOfLink, linkKeyOf, linkMember, linkTotals } from "./links.js";
import type { Effect, Target } from "./target.js";

/** Less of a link's time than this share cannot move its P95 by much. */
const NOTABLE = 0.05;

export async function move(target: Target<Plan<MoveEdit>>): Promise<Effect> {
  const { query, assignment, context, environment, region, link } = target;
  const { evaluator, cube } = query;
  const { share = 1 } = assignment.edit;
  if (link === undefined)
    refuse("a move takes traffic from one link. Name it among the members, as in [Interface].[edge].[eth0].");
  const other = await evaluator.settle(() => evaluator.member(defined(assignment.names.to), context));
  const to = linkKeyOf(other, '"to"');
  if (to === link) refuse("the traffic is on that link already. Name another.");
  const { cells, total } = await target.balance("bytes");
  if (cells === 0) refuse("there are no cells under this tuple, so nothing would move. Check its members.");
  const steps: Step[] = [
    { kind: "transfer", cube: cube.name, region, to: LINK_LEVEL.range(to), factor: share, replaces: false },
    { kind: "scale", cube: cube.name, region, factor: 1 - share },
  ];

  // The links' whole traffic in that time shows what the move means for them.
  const time = coordinatesOf(context.members).filter(({ level }) => baseOf(level.dimension).name === TIME);
  const on = (...links: bigint[]) => [links.map((key) => [...time, ...coordinatesOf([linkMember(query, key)])])];
  const secondsOf = async (own: typeof target, key: bigint) =>
    (await own.cells.spans({ cube, where: on(key) }, environment.signal))[0]?.seconds ?? 0;
  const [ofSource, ofTarget] = [await secondsOf(target, link), await secondsOf(target, to)];
  const ofBoth = await secondsOf(target.after(steps), to);
  const unwatched = (key: bigint, seconds: number) =>
    seconds > 0 && ofBoth - seconds > NOTABLE * ofBoth
      ? [
          `${labelOfLink(query, key)} has no data for ${formatSeconds(ofBoth - seconds)} of this time, so the rates of ${labelOfLink(query, to)} lack its traffic there.`,
        ]
      : [];
  return {
    cells,
    before: total,
    after: total * (1 - share),
    steps,
    warnings: [...unwatched(link, ofSource), ...unwatched(to, ofTarget), ...(await expiredAddresses(target))],
    resolved: { to: other.uniqueName, share },
    links: await linkTotals(target, steps, { kind: "sums", columns: ["bytes"] }, on(link, to)),
  };
}
