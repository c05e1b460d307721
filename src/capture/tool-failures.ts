import type { WirecubeError } from "../errors.js";
import { findTool, type Tool, type ToolName, toolFailure } from "./tool.js";

const LAST_LINES = 3;

function permissionCure(name: ToolName): string {
  if (name === "dumpcap")
    return "Run it as root, or join the group wireshark after: sudo dpkg-reconfigure wireshark-common";
  if (name.startsWith("dpdk")) return "Run it as the user that the DPDK application runs as.";
  return `Run it as root, or allow the tool: sudo setcap cap_net_raw,cap_net_admin=eip ${findTool(name)}`;
}

function lastWords(log: string): string {
  const said = log
    .trim()
    .split(/[\r\n]+/)
    .slice(-LAST_LINES)
    .join(" ");
  return said && `It said: ${said}`;
}

export function notReady({ name, log }: Pick<Tool, "name" | "log">, seconds: number): WirecubeError {
  return toolFailure(
    `${name} has not started to record within ${seconds} seconds. Run it yourself to see what it waits for. ${lastWords(log)}`.trim(),
  );
}

/** Why a tool ended by itself, and the cure, from what it printed. `subject` is the interface or the port. */
export function explainExit(
  { name, log }: Pick<Tool, "name" | "log">,
  how: string | undefined,
  subject: string,
): WirecubeError {
  const cause = (pattern: RegExp) => pattern.exec(log)?.[1] ?? "";
  const explanations: [RegExp, string][] = [
    [
      /Operation not permitted|have permission|Permission denied/i,
      `${name} is not allowed to use ${subject}. ${permissionCure(name)}`,
    ],
    [
      /No such device|no device named|Invalid interface name|Specified port_number|Specified device/i,
      `There is no interface ${subject}. List them with: ${name.startsWith("dpdk") ? "dpdk-dumpcap -D" : "ip link"}`,
    ],
    [
      /interface disappeared|no longer (attached|running)\.? *\(?(the capture|;)|adapter .* no longer/i,
      `The interface ${subject} has gone away, perhaps with its last packets. Start again once it is back.`,
    ],
    [
      /is not up|Network is down|interface went down/i,
      `The interface ${subject} is down. Bring it up with: ip link set ${subject} up`,
    ],
    [
      /Invalid capture filter|filter expression|expression rejects|filter string|unknown (host|port|network|ip proto|ether)|modifier applied|non-network bits|illegal /i,
      `The filter is not valid${cause(/capture filter( \(.*\))\.$/m) || ` (${cause(/: ([^\n]*)\s*$/)})`}. Write it like 'tcp port 443'; see man pcap-filter.`,
    ],
    [
      /Cannot init EAL|EAL init failed|hugepage information/i,
      `${name} finds no DPDK application to attach to. Start one with hugepages and rte_pdump_init(), as this user, and give its --file-prefix.`,
    ],
    [/No space left on device/, `The disk that ${name} writes to is full. Free some space, and start again.`],
  ];
  return toolFailure(
    explanations.find(([pattern]) => pattern.test(log))?.[1] ??
      `${name} ended on ${subject}${how ? `, with ${how}` : ""}${lastWords(log) && `. ${lastWords(log)}`}`,
  );
}
