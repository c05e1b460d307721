import type { Key } from "../../cube/keys.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { defined } from "../../errors.js";
import { memberText } from "../../mdx/edits/assignment.js";
import type { Environment } from "../../mdx/query.js";
import { selectFromText } from "../../mdx/select.js";

export interface LinkCapacity {
  readonly sensor: string;
  readonly interface: string;
  /** What the link is called: its name in the list of links, or the one that its exporter gives it, or else the interface. */
  readonly caption: string;
  readonly uniqueName: string;
  /** Bits per second; null where no capture declares a speed and none has been set. */
  readonly capacity: number | null;
}

/** The interfaces at or under a member, with their keys. */
export async function linksUnder(environment: Environment, name: string): Promise<(LinkCapacity & { key: Key })[]> {
  const set = `Descendants(${memberText(name)}, [Interface].[${LINK_LEVEL.name}])`;
  const { axes, values } = await selectFromText(
    environment,
    `SELECT ${set} ON 0 FROM [Traffic] WHERE [Measures].[Capacity]`,
  );
  return defined(axes[0])
    .flat()
    .map((member, i) => ({
      key: defined(member.key),
      sensor: member.parent?.name ?? "",
      interface: member.name,
      caption: member.caption,
      uniqueName: member.uniqueName,
      capacity: values[i] === null ? null : Number(values[i]),
    }));
}
