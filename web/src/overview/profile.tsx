import { useMemo } from "react";
import { gapText } from "../../../src/cube/units.js";
import { useAnswer } from "../api/answers.js";
import type { PacketProfile } from "../api/types.js";
import { periodMdx } from "../mdx/periods.js";
import { useWorkspace } from "../state/workspace.js";
import { Chart } from "../ui/chart.js";
import { categoryAxis, tooltip, usePalette } from "../ui/chart-parts.js";
import { formatAmount } from "../ui/format.js";
import { Answered, Nothing, Panel } from "../ui/panel.js";

/** The colours span this many powers of ten below the fullest square. */
const DECADES = 3;
const HOUR_NAME_LENGTH = 13;

const isWhole = (value: number) => Math.abs(value - Math.round(value)) < 1e-6;

function HeatMap({ profile }: { readonly profile: PacketProfile }) {
  const palette = usePalette();
  const option = useMemo(() => {
    const { sizes, gaps, shares } = profile;
    const squares = shares.flatMap((row, y) => row.map((share, x) => ({ x, y, share })));
    const top = Math.log10(Math.max(...squares.map(({ share }) => share)));
    const sizeNames = sizes.map((size) => `${Math.round(size)} B`);
    const gapNames = gaps.map(gapText);
    return {
      grid: { left: 4, right: 8, top: 4, bottom: 0, outerBoundsMode: "same", outerBoundsContain: "axisLabel" },
      xAxis: categoryAxis(palette, sizeNames, { interval: (i: number) => isWhole(Math.log2(sizes[i] ?? 0)) }),
      yAxis: categoryAxis(palette, gapNames, { interval: (i: number) => isWhole(Math.log10(gaps[i] ?? 0)) }),
      visualMap: { show: false, min: top - DECADES, max: top, inRange: { color: palette.heat } },
      tooltip: tooltip("item", (index) => {
        const { x = 0, y = 0, share = 0 } = squares[index] ?? {};
        const value = share < 1e-5 ? "under 0.001%" : formatAmount(share, "percent");
        return [`About ${sizeNames[x]}, after ${gapNames[y]}`, [{ name: "Share of packets", value }]];
      }),
      series: {
        type: "heatmap",
        progressive: 0,
        data: squares.map(({ x, y, share }) => [x, y, Math.max(top - DECADES, Math.log10(share))]),
      },
    };
  }, [profile, palette]);
  return (
    <>
      <Chart label="A heat map of packets by size, and by the gap since the packet before" option={option} />
      <p className="scale note">
        Size across, gap upwards. Few
        <i style={{ background: `linear-gradient(to right, ${palette.heat})` }} />
        many
      </p>
    </>
  );
}

export function Profile({ period }: { readonly period: string }) {
  const hours = period.includes("T") ? period.slice(0, HOUR_NAME_LENGTH) : period;
  const answer = useAnswer("GET /profile", { member: hours ? [periodMdx(hours)] : undefined });
  const notes = [useWorkspace().scenario && "Actuals", hours !== period && "The whole hour"];
  return (
    <Panel title="Packet profile" note={notes.filter(Boolean).join(". ")}>
      <Answered answer={answer}>
        {(profile) =>
          profile.packets === 0 ? (
            <Nothing>No packets were captured in this period. Tables and flow exports have no profile.</Nothing>
          ) : (
            <HeatMap profile={profile} />
          )
        }
      </Answered>
    </Panel>
  );
}
