import type { TipLine } from "./chart-parts.js";

export function Legend({ items }: { readonly items: readonly TipLine[] }) {
  return (
    <ul className="legend">
      {items.map(({ color, name, value }) => (
        <li key={color + name}>
          <i style={{ background: color }} />
          {name}
          <span className="note">{value}</span>
        </li>
      ))}
    </ul>
  );
}
