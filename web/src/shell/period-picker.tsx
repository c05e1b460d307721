import { CalendarDays, ChevronLeft, ChevronRight } from "lucide-react";
import { useState } from "react";
import { useMdx } from "../api/answers.js";
import { linesOf } from "../mdx/names.js";
import { isPeriod, neighbour, periodTitle, step } from "../mdx/periods.js";
import { navigate, useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { Dialog, Field } from "../ui/dialog.js";
import { Answered } from "../ui/panel.js";

const DAYS = "SELECT [Measures].[Packets] ON 0, NON EMPTY [Time].[Day].Members ON 1 FROM [Traffic]";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export function usePeriod(): string {
  const period = useUrl().params.get("period") ?? "";
  return isPeriod(period) ? period : "";
}

export const showPeriod = (period: string) => navigate({ period: period || undefined });

function Periods({ days, onPick }: { readonly days: readonly string[]; onPick(period: string): void }) {
  const period = usePeriod();
  const last = days.at(-1) ?? "";
  const [from, setFrom] = useState(days[0] ?? "");
  const [to, setTo] = useState(last);
  const months = new Set(days.map((day) => day.slice(0, 7)));
  const option = (value: string, text: string, hasData = true) => (
    <Button key={value} aria-pressed={value === period} disabled={!hasData} onClick={() => onPick(value)}>
      {text}
    </Button>
  );
  const lastDays = (count: number) =>
    option(`${step(last, 1 - count)}..${last}`, `Last ${count} days`, isPeriod(step(last, 1 - count)));
  return (
    <div className="periods">
      <div className="row">
        {option("", "All time")}
        {last && [option(last, "Last day"), lastDays(7), lastDays(30)]}
      </div>
      <p className="note">Counted back from the newest traffic. All times are in UTC.</p>
      {[...new Set(days.map((day) => day.slice(0, 4)))].map((year) => (
        <div className="year" key={year}>
          {option(year, year)}
          {[1, 2, 3, 4].map((quarter) => {
            const own = [0, 1, 2].map((month) => step(`${year}-01`, 3 * (quarter - 1) + month));
            return (
              <div key={quarter}>
                {option(
                  `${year}-Q${quarter}`,
                  `Q${quarter}`,
                  own.some((month) => months.has(month)),
                )}
                {own.map((month) => option(month, `${MONTHS[Number(month.slice(5)) - 1]}`, months.has(month)))}
              </div>
            );
          })}
        </div>
      ))}
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          onPick([...new Set([from, to].sort())].join(".."));
        }}
      >
        <Field label="From" type="date" value={from} onChange={setFrom} />
        <Field label="To" type="date" value={to} onChange={setTo} />
        <Button type="submit" kind="primary">
          Show these days
        </Button>
      </form>
    </div>
  );
}

export function PeriodPicker() {
  const period = usePeriod();
  const { grain } = useWorkspace().about.settings;
  const [isOpen, setOpen] = useState(false);
  const days = useMdx(isOpen ? DAYS : undefined);
  const pick = (picked: string) => {
    showPeriod(picked);
    setOpen(false);
  };
  return (
    <div className="period-picker">
      <Button
        icon={ChevronLeft}
        label="The period before"
        disabled={!period}
        onClick={() => showPeriod(neighbour(period, -1, grain))}
      />
      <Button icon={CalendarDays} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        <span className="unseen">Period: </span>
        {periodTitle(period)} <span className="tag">UTC</span>
      </Button>
      <Button
        icon={ChevronRight}
        label="The period after"
        disabled={!period}
        onClick={() => showPeriod(neighbour(period, 1, grain))}
      />
      {isOpen && (
        <Dialog title="Period" onClose={() => setOpen(false)}>
          <Answered answer={days}>
            {(found) => <Periods days={linesOf(found).map(({ member }) => member.name)} onPick={pick} />}
          </Answered>
        </Dialog>
      )}
    </div>
  );
}
