import { type Key, packKey } from "../../cube/keys.js";
import { INTERFACE } from "../../cube/model.js";
import { InterfaceLinks } from "../../ingest/captures/interface-links.js";
import { readHeaders } from "../../ingest/captures/packet-key.js";
import { labelsInName } from "../../ingest/captures/spp-name.js";
import { CellKey } from "../../ingest/cells/cell-key.js";
import type { IngestOptions } from "../../ingest/load.js";
import { Headers } from "../../pcap/layers/headers.js";
import { LINKS } from "../../pcap/layers/link-types.js";
import { ABSENT, type CaptureInterface, DIRECTIONS, type PacketRecord, UNKNOWN_DIRECTION } from "../../pcap/records.js";
import type { KeySelection } from "../../warehouse/reports/key-selection.js";

export type PacketFilter = (record: PacketRecord, seconds: number) => boolean;

/** Picks the packets that ingest would count under the members. Their keys are from a warehouse with the file under the same labels. */
export function packetFilter({ names, ranges }: KeySelection, labels: IngestOptions): PacketFilter {
  const headers = new Headers();
  const key = new CellKey();
  const fromName = labelsInName(labels.name ?? "");
  const labelled = DIRECTIONS.indexOf(labels.direction ?? "unknown");
  const sensor = names.indexOf(labels.sensor ?? "local");
  const links = new WeakMap<CaptureInterface, InterfaceLinks<number>>();
  const linksOf = (captured: CaptureInterface) => {
    const name = captured.name ?? labels.interface ?? fromName.interface;
    const known = links.get(captured) ?? new InterfaceLinks(name, captured, (link) => names.indexOf(link));
    links.set(captured, known);
    return known;
  };
  const keys: Readonly<Record<string, (record: PacketRecord, seconds: number) => Key>> = {
    Time: (_, seconds) => BigInt(seconds),
    Interface: ({ interface: captured, view, queue }) =>
      packKey(INTERFACE.columns, [
        sensor,
        linksOf(captured).of(headers, view),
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
