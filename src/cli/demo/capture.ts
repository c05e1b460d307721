import { DAY, HOUR, MINUTE } from "../../cube/calendar.js";
import { TCP, UDP } from "../../cube/protocols.js";
import { PcapngWriter } from "../../pcap/pcapng-writer.js";
import { frameHeaders } from "./frames.js";

/** A Monday. */
const START = Date.UTC(2026, 1, 2) / 1000;
const WEEKS = 8;
const STEP = 5 * MINUTE;
const WEEKLY_GROWTH = 1.03;
/** Exchanges in five minutes. Past this, the capture drops packets. */
const CAPTURE_KEEPS_UP_WITH = 11;

/** Three small sites on narrow lines. `busy` is the number of exchanges in five minutes at the top of the day. */
const LINKS = [
  { name: "plant", bitsPerSecond: 19_200, busy: 9, subnet: 1, vlan: 10 },
  { name: "depot", bitsPerSecond: 9600, busy: 5, subnet: 2, vlan: 20 },
  { name: "kiosk", bitsPerSecond: 9600, busy: 1.5, subnet: 3, vlan: undefined },
];

/** The larger frames are those that the receiving card has joined, as captures on a host show them. */
const SERVICES = [
  { protocol: TCP, port: 443, share: 0.55, servers: 40, request: 900, reply: 64_000 },
  { protocol: UDP, port: 443, share: 0.12, servers: 10, request: 600, reply: 30_000 },
  { protocol: UDP, port: 53, share: 0.18, servers: 2, request: 110, reply: 300 },
  { protocol: TCP, port: 993, share: 0.09, servers: 1, request: 300, reply: 24_000 },
  { protocol: TCP, port: 22, share: 0.06, servers: 3, request: 400, reply: 6000 },
];
const BACKUP = { protocol: TCP, port: 873, share: 0, servers: 1, request: 65_000, reply: 200 };

/** Office hours with a low floor, and quiet weekends. */
function activity(seconds: number): number {
  const hour = (seconds % DAY) / HOUR;
  const isWeekend = Math.floor((seconds - START) / DAY) % 7 >= 5;
  return (
    (0.04 + Math.exp(-(((hour - 13) / 3.5) ** 2)) * (isWeekend ? 0.15 : 1)) *
    WEEKLY_GROWTH ** ((seconds - START) / (7 * DAY))
  );
}

/** Some weeks of made-up traffic as a pcapng file, the same each time. */
export function demoCapture(): Uint8Array {
  let state = 2026;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const skewed = (count: number) => Math.floor((count + 1) ** random());
  const pick = (left: number, [service = BACKUP, ...others] = SERVICES): typeof BACKUP =>
    left <= service.share || others.length === 0 ? service : pick(left - service.share, others);

  const writer = new PcapngWriter({ application: "wirecube demo" });
  for (const { name, bitsPerSecond } of LINKS) writer.addInterface({ name, bitsPerSecond });
  const totals = LINKS.map(() => ({ delivered: 0n, dropped: 0n }));
  for (let step = START; step < START + WEEKS * 7 * DAY; step += STEP) {
    const isBackupTime = Math.floor((step % DAY) / HOUR) === 2;
    const exchanges = LINKS.flatMap((link, index) => {
      const services = Array.from({ length: Math.floor(link.busy * activity(step) + random()) }, () => pick(random()));
      return [...services, ...Array(isBackupTime ? Math.floor(link.busy / 2) : 0).fill(BACKUP)].map(
        (service: typeof BACKUP) => {
          return { link, index, service, at: step + random() * (STEP - 1) };
        },
      );
    });
    for (const { link, index, service, at } of exchanges.sort((a, b) => a.at - b.at)) {
      const [host, remote, isIpv6] = [10 + skewed(30), skewed(service.servers), service.port === 443 && random() < 0.2];
      const client = {
        address: isIpv6 ? `2001:db8:1:${link.subnet}::${host}` : `10.1.${link.subnet}.${host}`,
        port: 32_768 + Math.floor(random() * 28_000),
      };
      const server = {
        address: isIpv6 ? `2001:db8:f::${remote}` : `198.51.100.${(service.port % 200) + remote}`,
        port: service.port,
      };
      for (const [direction, from, to, size, delay] of [
        ["out", client, server, service.request, 0],
        ["in", server, client, service.reply, 1],
      ] as const) {
        const originalLength = Math.round(size * (0.8 + 0.2 * random()));
        const data = frameHeaders(service.protocol, from, to, originalLength, link.vlan);
        writer.write(index, {
          time: BigInt(Math.round(at * 1e3) + delay) * 1_000_000n,
          data,
          originalLength,
          direction,
        });
      }
    }
    for (const [index, total] of totals.entries()) {
      const count = exchanges.filter((each) => each.index === index).length;
      total.delivered += BigInt(2 * count);
      total.dropped += BigInt(Math.max(0, count - CAPTURE_KEEPS_UP_WITH));
      if ((step + STEP) % HOUR === 0) {
        const time = BigInt(step + STEP) * 1_000_000_000n - 1n;
        writer.writeStatistics(index, { time, delivered: total.delivered, interfaceDropped: total.dropped });
      }
    }
  }
  return writer.take();
}
