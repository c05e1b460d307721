// The names that tables give to IP protocols.
import { PROTOCOL_NAMES } from "../../../cube/protocols.js";
import { plainName } from "../layouts/layout.js";

/** nfdump's five-letter names, ten numbers to a line. A dash is a number that it prints as such, or names as another. */
const NFDUMP = `
  -     ICMP  IGMP  GGP   IPIP  ST    TCP   CBT   EGP   IGP
  BBN   NVPII PUP   ARGUS ENCOM XNET  CHAOS UDP   MUX   DCN
  HMP   PRM   XNS   Trnk1 Trnk2 Leaf1 Leaf2 RDP   IRTP  ISO-4
  NETBK MFESP MEINP DCCP  3PC   IDPR  XTP   DDP   -     TP++
  IL    IPv6  SDRP  Rte6  Frag6 IDRP  RSVP  GRE   MHRP  BNA
  ESP   AH    INLSP SWIPE NARP  MOBIL TLSP  SKIP  ICMP6 NOHE6
  OPTS6 HOST  CFTP  NET   SATNT KLAN  RVD   IPPC  FS    SATM
  VISA  IPCV  CPNX  CPHB  WSN   PVP   BSATM SUNND WBMON WBEXP
  ISOIP VMTP  SVMTP VINES TTP   NSIGP DGP   TCF   EIGRP OSPF
  S-RPC LARP  MTP   AX.25 OS    MICP  SCCSP ETHIP ENCAP -
  GMTP  IFMP  PNNI  PIM   ARIS  SCPS  QNX   A/N   IPcmp SNP
  CpqPP IPXIP VRRP  PGM   0hop  L2TP  DDX   IATP  STP   SRP
  UTI   SMP   SM    PTP   ISIS4 FIRE  CRTP  CRUDP -     IPLT
  SPS   PIPE  SCTP  FC    -     MHEAD UDP-L MPLS`;

/** The keywords of IANA and of /etc/protocols, which pmacct follows, where they differ from those. */
const KEYWORDS = `0 hopopt, 0 ip, 4 ipencap, 4 ipv4, 43 ipv6-route, 44 ipv6-frag, 55 mobile, 58 ipv6-icmp, 59 ipv6-nonxt,
  60 ipv6-opts, 89 ospfigp, 97 etherip, 108 ipcomp, 111 ipx-in-ip, 124 isis, 135 mobility-header, 137 mpls-in-ip,
  138 manet, 139 hip, 140 shim6, 141 wesp, 142 rohc, 143 ethernet`;

const entries: (readonly [number, string])[] = [
  ...NFDUMP.trim().split(/\s+/).entries(),
  ...KEYWORDS.split(",").map((entry) => [Number.parseInt(entry, 10), entry.replace(/^\s*\d+ /, "")] as const),
  ...PROTOCOL_NAMES,
];

export const PROTOCOL_WORDS: ReadonlyMap<string, number> = new Map(
  entries.flatMap(([number, name]) => (name === "-" ? [] : [[plainName(name), number] as const])),
);
