export type { BufferOptions } from "../bytes/indexed-memory.js";
export { PacketBuffer, type TextEncoding } from "../bytes/packet-buffer.js";
export type { Packet } from "./packet.js";
export { type PcapOptions, PcapWriter } from "./pcap-writer.js";
export { type PcapngInterface, type PcapngOptions, type PcapngStatistics, PcapngWriter } from "./pcapng-writer.js";
export { type CapturedPacket, readCapture } from "./read-capture.js";
export type { CaptureInterface, Direction } from "./records.js";
