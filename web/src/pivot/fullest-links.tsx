import { pathOf } from "../mdx/names.js";
import { periodTitle } from "../mdx/periods.js";
import { useHeadroom } from "../scenarios/headroom.js";
import { LinkList } from "../scenarios/link-list.js";
import { Answered } from "../ui/panel.js";
import { useSettled } from "../ui/use-settled.js";
import type { SheetCell } from "./sheet.js";
import { periodIn } from "./typed-edit.js";

const MOST_LINKS = 4;

/** What the plan does to the links, in the period of the selected cell. */
export function FullestLinks({ cell }: { readonly cell: SheetCell }) {
  const period = useSettled(pathOf(periodIn(cell) ?? "").at(-1) ?? "");
  return (
    <section className="fullest" aria-label="The fullest links">
      <h3>Fullest links: {periodTitle(period)}</h3>
      <Answered answer={useHeadroom(period)}>
        {(headroom) => <LinkList headroom={headroom} most={MOST_LINKS} />}
      </Answered>
    </section>
  );
}
