import { once } from "node:events";
import { readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { commandIn, outputOf } from "./command.js";
import { eventually } from "./eventually.js";
import { ethernet, ipv4, ipv6, NOON, pcap, ports } from "./frames.js";
import { silentLinks } from "./namespaces.js";
import { tempFolder } from "./warehouse.js";

/** Packets of several hosts, services and sizes, half a millisecond apart. */
export function traffic(count) {
  return Array.from({ length: count }, (_, i) => {
    const udp = ipv4({ src: `192.0.2.${i % 7}`, protocol: 17 }, ports(40000, 53));
    const data = [ethernet(), ethernet("0800", udp), ethernet("86dd", ipv6())][i % 3];
    return { time: NOON + BigInt(i) * 500_000n, data: Buffer.concat([data], 80 + ((i * 37) % 1400)) };
  });
}

/** The command in a network namespace of its own, where what is sent on gen0 or gen1 arrives on cap0 or cap1. */
export function liveLab(packets = 600) {
  const folder = tempFolder();
  const namespace = silentLinks();
  const commands = commandIn(folder, ["ip", "netns", "exec", namespace.name]);
  writeFileSync(join(folder, "a.pcap"), pcap(traffic(packets)));
  const inside = `net:[${statSync(`/run/netns/${namespace.name}`).ino}]`;
  const processes = () =>
    readdirSync("/proc").flatMap((pid) => {
      try {
        const isOwn = /^\d+$/.test(pid) && readlinkSync(`/proc/${pid}/ns/net`) === inside;
        return isOwn ? { pid: Number(pid), name: readFileSync(`/proc/${pid}/comm`, "utf8").trim() } : [];
      } catch {
        return [];
      }
    });
  async function capture(...args) {
    const child = commands.start("capture", ...args);
    const said = outputOf(child);
    const ended = once(child, "close").then(([status]) => status);
    await eventually(said).toMatch(/Capturing on|error/);
    expect(said()).toContain("Capturing on");
    return { child, said, ended, stop: () => child.kill("SIGINT") && ended };
  }
  const row = (statement, ...args) => commands.json("sql", statement, ...args).rows[0];
  return { ...commands, folder, namespace, processes, capture, row };
}
