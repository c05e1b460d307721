import { ArrowDown, ArrowUp, ChevronDown, ChevronRight, Lock } from "lucide-react";
import type { ReactNode } from "react";
import { type Heading, type SheetCell, signed } from "./sheet.js";

export function HeadingLabel({ heading, isRepeated }: { readonly heading: Heading; readonly isRepeated: boolean }) {
  const { title, detail, indent, isOpen } = heading;
  if (isRepeated) return <span className="unseen">{title}</span>;
  const Chevron = isOpen ? ChevronDown : ChevronRight;
  return (
    <span className="label" style={{ marginLeft: 16 * indent }} title={detail ? `${title} ${detail}` : title}>
      {isOpen === undefined ? <i className="no-chevron" /> : <Chevron aria-hidden />}
      <span>{title}</span>
      {detail && <small> {detail}</small>}
    </span>
  );
}

export function MeasureLabel({ name, order }: { readonly name: string; readonly order?: "ascending" | "descending" }) {
  const Arrow = order === "ascending" ? ArrowUp : ArrowDown;
  return (
    <span className="label" title={`Sort by ${name}`}>
      <Arrow aria-hidden className={order ? "sorted" : "unsorted"} />
      <span>{name}</span>
    </span>
  );
}

export function Value({ cell, isHeld }: { readonly cell: SheetCell; readonly isHeld: boolean }): ReactNode {
  const { formatted, actual, difference } = cell;
  return (
    <>
      <span className="value">
        {isHeld && <Lock role="img" aria-label="held" />}
        {formatted}
      </span>
      {difference && (
        <small>
          <span className="unseen">, </span>was {actual?.formatted || "none"}{" "}
          <span className="unseen">, difference </span>
          <b>{signed(difference)}</b>
        </small>
      )}
    </>
  );
}
