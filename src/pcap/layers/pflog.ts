import { IN, OUT } from "../records.js";
import type { Layer } from "./headers.js";
import { decodeBsdFamily } from "./loopback.js";

const INTERFACE_NAME = 4;
const NAME_BYTES = 16;
/** The direction ends the first version's header. Later ones have 16 bytes of users and processes before it. */
const OLD_DIRECTION = 44;
const DIRECTION = 60;
const PF_IN = 1;
const PF_OUT = 2;

/** pf's log: length without padding, address family, action, reason, interface name, rule, direction, and more by system. */
export const decodePflog: Layer = (view, at, end, headers) => {
  const length = at < end ? view.getUint8(at) : 0;
  if (length <= OLD_DIRECTION || at + length > end) return;
  headers.nameInterface(view, at + INTERFACE_NAME, NAME_BYTES);
  const direction = view.getUint8(at + (length > DIRECTION ? DIRECTION : OLD_DIRECTION));
  if (direction === PF_IN) headers.direction = IN;
  else if (direction === PF_OUT) headers.direction = OUT;
  decodeBsdFamily(view, at + ((length + 3) & ~3), end, headers, view.getUint8(at + 1));
};
