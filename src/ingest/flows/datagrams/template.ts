/** The information elements that are read, by their numbers at IANA, which NetFlow v9's fields share. */
export const Element = {
  bytes: 1,
  packets: 2,
  protocol: 4,
  sourcePort: 7,
  sourceIpv4: 8,
  input: 10,
  destinationPort: 11,
  destinationIpv4: 12,
  output: 14,
  endUptime: 21,
  startUptime: 22,
  postBytes: 23,
  postPackets: 24,
  sourceIpv6: 27,
  destinationIpv6: 28,
  samplingInterval: 34,
  samplerId: 48,
  randomInterval: 50,
  vlan: 58,
  ipVersion: 60,
  direction: 61,
  interfaceName: 82,
  interfaceDescription: 83,
  totalBytes: 85,
  totalPackets: 86,
  templateId: 145,
  flowId: 148,
  startSeconds: 150,
  endSeconds: 151,
  startMilliseconds: 152,
  endMilliseconds: 153,
  startMicroseconds: 154,
  endMicroseconds: 155,
  startNanoseconds: 156,
  endNanoseconds: 157,
  startDelta: 158,
  endDelta: 159,
  bootTime: 160,
  durationMilliseconds: 161,
  durationMicroseconds: 162,
  udpSourcePort: 180,
  udpDestinationPort: 181,
  tcpSourcePort: 182,
  tcpDestinationPort: 183,
  ipLength: 224,
  initiatorBytes: 231,
  responderBytes: 232,
  dot1qVlan: 243,
  physicalInput: 252,
  physicalOutput: 253,
  etherType: 256,
  initiatorPackets: 298,
  responderPackets: 299,
  selectorId: 302,
  packetInterval: 305,
  packetSpace: 306,
  samplingSize: 309,
  samplingPopulation: 310,
  samplingProbability: 311,
  frameSize: 312,
  ipSection: 313,
  frameSection: 315,
  observationSeconds: 322,
  observationMilliseconds: 323,
  frameBytes: 352,
} as const;

/** Added to an element, this gives that of a biflow's other direction. */
export const REVERSE = 360;
const ELEMENTS = 2 * REVERSE;
/** RFC 5103. */
const REVERSE_ENTERPRISE = 29_305;
const VARIABLE = 0xffff;
const UNREAD = 0;
const READ = new Set<number>(Object.values(Element));

/** As it is kept across a restart. */
export interface TemplateData {
  readonly isOptions: boolean;
  /** An element, or 0, and then a length, for each field. */
  readonly fields: readonly number[];
}

export function elementOf(type: number, enterprise: number): number {
  if (!READ.has(type)) return UNREAD;
  return enterprise === 0 ? type : enterprise === REVERSE_ENTERPRISE ? type + REVERSE : UNREAD;
}

/** Finds the fields of one record after another. Of a field that comes twice, the first counts, which is the outer one. */
export class Template {
  readonly leastBytes: number;
  readonly #offsets = new Uint16Array(ELEMENTS);
  readonly #lengths = new Uint16Array(ELEMENTS);
  readonly #isFixed: boolean;
  #view: DataView = new DataView(new ArrayBuffer(0));
  #start = 0;

  constructor(readonly data: TemplateData) {
    const lengths = data.fields.filter((_, i) => i % 2 === 1);
    this.leastBytes = lengths.reduce((sum, length) => sum + (length === VARIABLE ? 1 : length), 0);
    this.#isFixed = !lengths.includes(VARIABLE);
    if (this.#isFixed) this.#locate(Infinity);
  }

  /** Moves to the record at `at`, and gives its end, or -1 if that lies past `end`. */
  enter(view: DataView, at: number, end: number): number {
    this.#view = view;
    this.#start = at;
    const length = this.#isFixed ? this.leastBytes : this.#locate(end - at);
    return at + length <= end ? at + length : -1;
  }

  /** 0 for a field that the record lacks. */
  length(element: number): number {
    return this.#lengths[element] ?? 0;
  }

  has(element: number): boolean {
    return this.length(element) > 0;
  }

  position(element: number): number {
    return this.#start + (this.#offsets[element] ?? 0);
  }

  /** An unsigned integer, which may be sent in fewer bytes than its type has. 0 where it is missing. */
  number(element: number): number {
    const length = this.length(element);
    if (length === 0 || length > 8) return 0;
    const view = this.#view;
    const at = this.position(element);
    if (length === 4) return view.getUint32(at);
    if (length === 8) return view.getUint32(at) * 2 ** 32 + view.getUint32(at + 4);
    let value = 0;
    for (let i = 0; i < length; i++) value = value * 256 + view.getUint8(at + i);
    return value;
  }

  real(element: number): number {
    const length = this.length(element);
    const at = this.position(element);
    return length === 8 ? this.#view.getFloat64(at) : length === 4 ? this.#view.getFloat32(at) : 0;
  }

  /** Gives the record's length. A variable length is one byte, or 255 and two more. */
  #locate(room: number): number {
    const { fields } = this.data;
    for (let i = 0; i < fields.length; i += 2) this.#lengths[fields[i] ?? UNREAD] = 0;
    let offset = 0;
    for (let i = 0; i < fields.length; i += 2) {
      const element = fields[i] ?? UNREAD;
      let length = fields[i + 1] ?? 0;
      if (length === VARIABLE) {
        if (offset >= room) return Infinity;
        length = this.#view.getUint8(this.#start + offset++);
        if (length === 255) {
          if (offset + 2 > room) return Infinity;
          length = this.#view.getUint16(this.#start + offset);
          offset += 2;
        }
      }
      if (element !== UNREAD && !this.has(element)) {
        this.#offsets[element] = offset;
        this.#lengths[element] = length;
      }
      offset += length;
    }
    return offset;
  }
}
