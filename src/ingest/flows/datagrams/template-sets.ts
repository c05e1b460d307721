// How NetFlow v9 (RFC 3954) and IPFIX (RFC 7011) frame their sets, and write their templates.
import type { Clock } from "./flow-fields.js";
import { Element, elementOf, type TemplateData } from "./template.js";

export const FIRST_DATA_SET = 256;
const MOST_FIELDS = 512;
/** NetFlow v9 numbers its scopes apart from its fields. The others are the system, a line card and a cache. */
const SCOPES: Readonly<Record<number, number>> = { 2: Element.input, 5: Element.templateId };

export interface Message extends Clock {
  readonly isIpfix: boolean;
  readonly sequence: number;
  readonly domain: number;
  /** Where its sets start and end. */
  readonly at: number;
  readonly end: number;
}

/** Zeros may follow the last set. Undefined if the sets do not add up. */
function endOfSets(view: DataView, start: number, end: number): number | undefined {
  let at = start;
  while (at + 4 <= end && view.getUint32(at) !== 0) {
    const length = view.getUint16(at + 2);
    if (length < 4 || at + length > end) return undefined;
    at += length;
  }
  return at;
}

export function messageIn(view: DataView, at: number, limit: number): Message | undefined {
  const isIpfix = view.getUint16(at) === 10;
  const sets = at + (isIpfix ? 16 : 20);
  const stated = isIpfix ? at + view.getUint16(at + 2) : limit;
  const end = sets <= stated && stated <= limit ? endOfSets(view, sets, stated) : undefined;
  if (end === undefined) return undefined;
  return {
    isIpfix,
    uptime: isIpfix ? undefined : view.getUint32(at + 4),
    exported: view.getUint32(sets - 12),
    sequence: view.getUint32(sets - 8),
    domain: view.getUint32(sets - 4),
    at: sets,
    end,
  };
}

/** The templates in the set at `start`, by id. None for a set of another kind, and undefined if it is malformed. */
export function templatesIn(view: DataView, start: number, isIpfix: boolean): [number, TemplateData][] | undefined {
  const kind = view.getUint16(start) - (isIpfix ? 2 : 0);
  if (kind !== 0 && kind !== 1) return [];
  const isOptions = kind === 1;
  const end = start + view.getUint16(start + 2);
  const templates: [number, TemplateData][] = [];
  // Padding is shorter than a template, or zeros.
  for (let at = start + 4; at + 4 <= end && view.getUint16(at) !== 0; ) {
    const id = view.getUint16(at);
    let count = view.getUint16(at + 2);
    let scopes = 0;
    at += 4;
    // A withdrawal has no meaning over UDP.
    if (isIpfix && count === 0) continue;
    if (isOptions && at + 2 > end) return undefined;
    if (isOptions && !isIpfix) {
      scopes = count >> 2;
      count = scopes + (view.getUint16(at) >> 2);
    }
    if (isOptions) at += 2;
    if (id < FIRST_DATA_SET || count > MOST_FIELDS) return undefined;
    const fields: number[] = [];
    for (let i = 0; i < count; i++) {
      const hasEnterprise = isIpfix && at < end && view.getUint8(at) >= 0x80;
      if (at + (hasEnterprise ? 8 : 4) > end) return undefined;
      const type = view.getUint16(at);
      const element = hasEnterprise ? elementOf(type & 0x7fff, view.getUint32(at + 4) || -1) : elementOf(type, 0);
      fields.push(i < scopes ? (SCOPES[type] ?? 0) : element, view.getUint16(at + 2));
      at += hasEnterprise ? 8 : 4;
    }
    templates.push([id, { isOptions, fields }]);
  }
  return templates;
}
