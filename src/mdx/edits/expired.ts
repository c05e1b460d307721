import { EXPIRED_ADDRESS } from "../../cube/addresses.js";
import type { Coordinate } from "../../cube/dimension.js";
import { baseOf } from "../../cube/groups/group.js";
import type { KeyRange } from "../../cube/keys.js";
import { defined } from "../../errors.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Target } from "./target.js";

const isOfAddresses = ({ level }: Coordinate) => baseOf(level.dimension).levels[0]?.grouping.kind === "prefix";

/** A tuple of some addresses or sites misses their traffic wherever retention has dropped the addresses. */
export async function expiredAddresses(target: Target<unknown>, during?: KeyRange): Promise<string[]> {
  const own = coordinatesOf(target.context.members).find(isOfAddresses);
  if (own === undefined) return [];
  const expired = { level: defined(baseOf(own.level.dimension).levels[0]), key: EXPIRED_ADDRESS };
  const anywhere = (during ? target.whereDuring(during) : target.where).map((selection) =>
    selection.map((tuple) => tuple.filter((coordinate) => !isOfAddresses(coordinate))),
  );
  const { length } = await target.read({ where: [...anywhere, [[expired]]], reading: { kind: "sums", columns: [] } });
  return length > 0
    ? ["some cells there have lost their addresses, so any of this traffic among them is left out."]
    : [];
}
