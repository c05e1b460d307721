import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { onTestFinished } from "vitest";
import { must } from "./command.js";

const ip = (...args) => must("ip", args);

function namespace() {
  const name = `wirecube-${randomBytes(4).toString("hex")}`;
  ip("netns", "add", name);
  onTestFinished(() => void ip("netns", "delete", name));
  return {
    name,
    run: (...command) => ip("netns", "exec", name, ...command),
    start(...command) {
      const child = spawn("ip", ["netns", "exec", name, ...command]);
      onTestFinished(() => void child.kill("SIGKILL"));
      return child;
    },
  };
}

/** Two new network namespaces, joined by near0 (192.0.2.1, 2001:db8::1) and far0 (.2, ::2). It takes root. */
export function linkedNamespaces() {
  const ends = [namespace(), namespace()];
  ip("link", "add", "near0", "netns", ends[0].name, "type", "veth", "peer", "name", "far0", "netns", ends[1].name);
  for (const [i, device] of ["near0", "far0"].entries()) {
    ends[i].run("ip", "address", "add", `192.0.2.${i + 1}/24`, "dev", device);
    ends[i].run("ip", "address", "add", `2001:db8::${i + 1}/64`, "dev", device, "nodad");
    ends[i].run("ip", "link", "set", device, "up");
  }
  return ends;
}

/** A new network namespace in which gen0 leads to cap0 and gen1 to cap1. With no addresses, the kernel sends nothing. */
export function silentLinks() {
  const own = namespace();
  own.run("ip", "link", "set", "lo", "up");
  for (const n of [0, 1]) {
    own.run("ip", "link", "add", `gen${n}`, "type", "veth", "peer", "name", `cap${n}`);
    for (const device of [`gen${n}`, `cap${n}`]) {
      own.run("ip", "link", "set", device, "addrgenmode", "none");
      own.run("ip", "link", "set", device, "up");
    }
  }
  return own;
}
