import fc from "fast-check";
import { expect, test } from "vitest";
import { Headers, NETWORKS } from "../../src/pcap/layers/headers.js";
import { LINKS } from "../../src/pcap/layers/link-types.js";
import { bytes, ethernet, ipv4, ipv6, pflog, pktap, ports } from "../support/frames.js";

function decode(linkType, frame) {
  const headers = new Headers();
  // A view of exactly the frame, so that any read past it throws.
  LINKS.get(linkType)(new DataView(Uint8Array.from(frame).buffer), 0, frame.length, headers);
  const { network, protocol, destinationPort, vlan, direction } = headers;
  const parts = [
    NETWORKS[network],
    protocol >= 0 && `protocol ${protocol}`,
    destinationPort >= 0 && `port ${destinationPort}`,
  ];
  return [...parts, vlan >= 0 && `vlan ${vlan}`, ["in", "out"][direction]].filter(Boolean).join(" ");
}

const [V4, V6] = ["IPv4 protocol 6 port 443", "IPv6 protocol 6 port 443"];
const SNAP = "aaaa03 000000";
const wifi = (control, rest = "") => bytes(control, "0000", Buffer.alloc(18), "0000", rest, SNAP, "0800", ipv4());

const CASES = [
  ["IPv4", 1, ethernet(), V4],
  ["IPv4 options", 1, ethernet("0800", ipv4({ options: "01010101" })), V4],
  ["an offloaded packet of length 0", 1, ethernet("0800", ipv4({ length: 0 })), V4],
  ["link padding, which is no port", 1, ethernet("0800", ipv4({ length: 20 })), "IPv4 protocol 6"],
  ["a first fragment", 1, ethernet("0800", ipv4({ fragment: 0x2000 })), V4],
  ["a later fragment", 1, ethernet("0800", ipv4({ fragment: 185 })), "IPv4 protocol 6"],
  ["ICMP", 1, ethernet("0800", ipv4({ protocol: 1 })), "IPv4 protocol 1"],
  ["SCTP", 1, ethernet("0800", ipv4({ protocol: 132 })), "IPv4 protocol 132 port 443"],
  ["a tunnel, which is not opened", 1, ethernet("0800", ipv4({ protocol: 41 }, ipv6())), "IPv4 protocol 41"],
  ["a cut IP header", 1, ethernet().subarray(0, 30), "other"],
  ["IPv6", 1, ethernet("86dd", ipv6()), V6],
  [
    "extension headers",
    1,
    ethernet(
      "86dd",
      ipv6({ next: 0 }, bytes("2b00000000000000", "3c01", Buffer.alloc(14), "0600000000000000", ports(1, 443))),
    ),
    V6,
  ],
  [
    "a later IPv6 fragment",
    1,
    ethernet("86dd", ipv6({ next: 44 }, bytes("1100 05a8 00000000", ports(1, 443)))),
    "IPv6 protocol 17",
  ],
  ["AH, which is not skipped", 1, ethernet("86dd", ipv6({ next: 51 })), "IPv6 protocol 51"],
  ["stacked VLANs", 1, ethernet("88a8 e064 8100 0007 9100 0008 0800"), `${V4} vlan 100`],
  ["VLAN 0", 1, ethernet("8100 0000 0806", bytes("0001080006040001")), "ARP vlan 0"],
  ["RARP", 1, ethernet("0806", bytes("0001080006040003")), "other"],
  ["LLC/SNAP", 1, ethernet(`0030 ${SNAP} 0800`), V4],
  ["a vendor's SNAP", 1, ethernet("0030 aaaa03 00000c 0800"), "other"],
  ["MPLS", 1, ethernet("8847 00010040 00020140", ipv6()), V6],
  ["PPPoE", 1, ethernet("8864 1100 0001 0000 0021"), V4],
  ["Linux cooked", 113, bytes("0004 0001 0006 0000000000000000 0800", ipv4()), `${V4} out`],
  ["Linux cooked v2", 276, bytes("86dd 0000 00000002 0001 01 06 0000000000000000", ipv6()), `${V6} in`],
  ["netlink", 113, bytes("0004 0338 0000 0000000000000000 0800", ipv4()), "other out"],
  ["raw IP", 101, ipv6(), V6],
  ["BSD loopback", 0, bytes("02000000", ipv4()), V4],
  ["macOS loopback", 0, bytes("1e000000", ipv6()), V6],
  ["OpenBSD loopback", 108, bytes("00000018", ipv6()), V6],
  ["PPP", 9, bytes("ff03 0057", ipv6()), V6],
  ["compressed PPP", 9, bytes("21", ipv4()), V4],
  ["Cisco HDLC", 104, bytes("0f00 0800", ipv4()), V4],
  ["NFLOG", 239, bytes("02000000", "0500 0a00 00000000", "2c00 0900", ipv4()), V4],
  ["big-endian NFLOG", 239, bytes("02000000", "002c 0009", ipv4()), V4],
  ["802.11", 105, wifi("0801"), V4],
  ["802.11 with four addresses, QoS and HT control", 105, wifi("8883", "000000000000 0000 00000000"), V4],
  ["encrypted 802.11", 105, wifi("0841"), "other"],
  ["padded radiotap", 127, bytes("0000 1100 03000000 0000000000000000 20", wifi("8801", "0000 0000")), V4],
  ["VN-Tag", 1, ethernet("8926 80010002 8100 0007 0800"), `${V4} vlan 7`],
  ["E-Tag", 1, ethernet("893f 000000010000 86dd", ipv6()), V6],
  ["R-Tag behind a VLAN", 1, ethernet("8100 0007 f1c1 00000001 0800"), `${V4} vlan 7`],
  ["HSR", 1, ethernet("892f 002e0001 0800"), V4],
  ["Cisco's metadata", 1, ethernet("8909 010100010005 0800"), V4],
  ["PKTAP", 258, pktap(), `${V4} in`],
  ["PKTAP as macOS numbers it", 149, pktap({ flags: 0x2002, linkType: 0 }, bytes("1e000000", ipv6())), `${V6} out`],
  ["the first PKTAP, around raw IP", 149, pktap({ flags: 0, linkType: 12, length: 108 }, ipv4()), V4],
  ["PKTAP in PKTAP, which is not opened", 258, pktap({ linkType: 149 }, pktap()), "other in"],
  ["another use of PKTAP's private number", 149, bytes(ethernet(), Buffer.alloc(200)), "other"],
  ["pflog", 117, pflog(), `${V4} in`],
  ["OpenBSD's pflog", 117, pflog({ length: 100, family: 24, direction: 2 }, ipv6()), `${V6} out`],
  ["FreeBSD's pflog", 117, pflog({ length: 69, family: 28 }, ipv6()), `${V6} in`],
  ["the first pflog", 117, pflog({ length: 45, direction: 2 }), `${V4} out`],
  ["PPI", 192, bytes("0000 0800 69000000", wifi("0801")), V4],
];

test.each(CASES)("it decodes %s", (_, linkType, frame, expected) => expect(decode(linkType, frame)).toBe(expected));

test("no decoder reads past a frame, however it is cut or damaged", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  const property = fc.property(fc.constantFrom(...CASES), fc.nat(), damage, ([, linkType, whole], length, changes) => {
    const frame = Buffer.from(whole.subarray(0, length % (whole.length + 1)));
    for (const [at, byte] of changes) frame[at % frame.length] = byte;
    expect(NETWORKS).toContain(decode(linkType, frame).split(" ")[0]);
  });
  fc.assert(property, { seed: 3, numRuns: 20_000 });
});
