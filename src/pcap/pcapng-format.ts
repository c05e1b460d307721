export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

export const Block = {
  section: 0x0a0d0d0a,
  interface: 1,
  obsoletePacket: 2,
  simplePacket: 3,
  statistics: 5,
  enhancedPacket: 6,
} as const;

export const END_OF_OPTIONS = 0;
export const COMMENT = 1;
export const SectionOption = { hardware: 2, os: 3, application: 4 } as const;
export const InterfaceOption = {
  name: 2,
  description: 3,
  macAddress: 6,
  speed: 8,
  timeResolution: 9,
  filter: 11,
  timeOffset: 14,
  hardware: 15,
  sendSpeed: 16,
  receiveSpeed: 17,
} as const;
export const PacketOption = { flags: 2, hash: 3, dropCount: 4, queue: 6 } as const;
export const PeriodOption = { start: 2, end: 3 } as const;
export const StatisticsOption = {
  received: 4,
  interfaceDropped: 5,
  accepted: 6,
  systemDropped: 7,
  delivered: 8,
  // The format has no options for these, and leaves codes with the top bit set to local use.
  ringFull: 0x8001,
  noBuffer: 0x8002,
} as const;

/** How the name of the application starts in what a live capture writes. Only there do the local options count. */
export const LIVE_APPLICATION = "Wirecube live capture";

/** The low two bits of a packet's flags. */
export const INBOUND_FLAG = 1;
export const OUTBOUND_FLAG = 2;

/** Packet data and option values are padded to 32 bits. */
export function padded(length: number): number {
  return length + (-length & 3);
}
