import { PeriodPicker, usePeriod } from "../shell/period-picker.js";
import { useWorkspace } from "../state/workspace.js";
import { Drops } from "./drops.js";
import { Figures } from "./figures.js";
import { Links } from "./links.js";
import { Profile } from "./profile.js";
import { Talkers } from "./talkers.js";
import { Traffic } from "./traffic.js";

export function Overview() {
  const period = usePeriod();
  const { scenario } = useWorkspace();
  return (
    <>
      <div className="toolbar">
        <p className="heading">{scenario ? `Traffic as planned in “${scenario.name}”` : "Traffic as captured"}</p>
        <PeriodPicker />
      </div>
      <Figures period={period} />
      <div className="tiles">
        <Traffic period={period} />
        <Links period={period} />
        <Talkers period={period} />
        <Drops period={period} />
        <Profile period={period} />
      </div>
    </>
  );
}
