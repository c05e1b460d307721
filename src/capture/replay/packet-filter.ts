import { type Key, packKey } from "../../cube/keys.js";
import { INTERFACE } from "../../cube/model.js";
import { readHeaders } from "../../ingest/captures/packet-key.js";
import { labelsInName } from "../../ingest/captures/spp-name.js";
import { CellKey } from "../../ingest/cells/cell-key.js";
import type { IngestOptions } from "../../ingest/load.js";
import { Headers } from "../../pcap/layers/headers.js";
import { LINKS } from "../../pcap/layers/link-types.js";
import { ABSENT, DIRECTIONS, type PacketRecord, UNKNOWN_DIRECTION } from "../../pcap/records.js";
import type { KeySelection } from "../../warehouse/key-selection.js";

export type PacketFilter = (record: PacketRecord, seconds: number) => boolean;

/** Picks the packets that ingest would count under the members. Their keys are from a warehouse with the file under the same labels. */
export function packetFilter({ names, ranges }: KeySelection, labels: IngestOptions): PacketFilter {
  const headers = new Headers();
  const key = new CellKey();
  const fromName = labelsInName(labels.name ?? "");
  const labelled = DIRECTIONS.indexOf(labels.direction ?? "unknown");
  const keys: Readonly<Record<string, (record: PacketRecord, seconds: number) => Key>> = {
    Time: (_, seconds) => BigInt(seconds),
    Interface: ({ interface: { name, index }, queue }) =>
      packKey(INTERFACE.columns, [
        ...[labels.sensor ?? "local", name ?? labels.interface ?? fromName.interface ?? `if${index}`].map((each) =>
          names.indexOf(each),
        ),
        queue === ABSENT ? fromName.queue : queue,
      ]),
    Direction: ({ direction }) =>
      BigInt([direction, headers.direction].find((each) => each !== UNKNOWN_DIRECTION) ?? labelled),
    VLAN: () => BigInt(key.vlan),
    Network: () => BigInt(key.network),
    Protocol: () => (BigInt(key.protocol) << 32n) | BigInt(key.port),
    Source: () => key.source.toKey(),
    Destination: () => key.destination.toKey(),
  };
  const tests = Object.entries(keys).flatMap(([dimension, keyOf]) =>
    ranges[dimension] ? { keyOf, wanted: ranges[dimension] } : [],
  );
  return (record, seconds) => {
    headers.reset();
    LINKS.get(record.interface.linkType)?.(record.view, record.offset, record.offset + record.capturedLength, headers);
    readHeaders(key, headers, record.view);
    return tests.every(({ keyOf, wanted }) => {
      const own = keyOf(record, seconds);
      return wanted.some(({ first, last }) => first <= own && own <= last);
    });
  };
}
