import { judged } from "../../../src/coverage/fullest-month.js";
import type { Headroom } from "../api/types.js";
import { hrefTo } from "../state/url.js";
import { Bar } from "../ui/controls.js";
import { basisShown, isOver, rateShown, useThreshold, utilizationShown } from "./headroom.js";

/** How full each link is, and in a scenario how full it was. */
export function LinkList({
  headroom: { links, period, baseline },
  most,
}: {
  readonly headroom: Headroom;
  readonly most?: number;
}) {
  const threshold = useThreshold();
  return (
    <ul className="links">
      {links.slice(0, most).map(({ uniqueName, sensor, interface: name, plan, ...link }) => {
        const actuals = judged(link.actuals, baseline);
        const load = plan ? judged(plan, period) : actuals;
        const tone = isOver(load, threshold) ? "over" : "";
        const isChanged = actuals.utilization !== null && utilizationShown(actuals) !== utilizationShown(load);
        return (
          <li key={uniqueName}>
            <a href={hrefTo({ link: uniqueName }, "scenarios")}>
              {sensor}/{name}
            </a>
            <span>
              {isChanged && (
                <small>
                  {period === baseline ? "" : `${actuals.period} `}
                  {utilizationShown(actuals)} →{" "}
                </small>
              )}
              <b className={tone}>{utilizationShown(load)}</b>
              {tone && <span className="unseen">, over the threshold</span>}
            </span>
            <Bar share={load.utilization} tone={tone} />
            <span className="note">
              {load.p95 === null ? "No traffic" : rateShown(load.p95)}
              {load.capacity !== null && ` of ${rateShown(load.capacity)}`}
              {load.p95 !== null && basisShown(load) && ` (${basisShown(load)})`}
              {load.capacity === null && ". Open the link to set its capacity."}
            </span>
          </li>
        );
      })}
    </ul>
  );
}
