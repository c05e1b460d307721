import type { WirecubeError } from "../../errors.js";
import type { Tool } from "../tool.js";

/** A running tool that feeds the queue. */
export interface Tap {
  readonly tool: Tool;
  /** Resolves once it is recording, or has ended. */
  readonly ready: Promise<unknown>;
  /** Resolves once it has ended and passed on all that it had: with the reason, which is an error unless it is a usual one. */
  readonly ended: Promise<string | WirecubeError>;
  /** Brings the links' counts up to date, if the tool can be asked. */
  refresh?(): Promise<void>;
  /** Ends it, after it has passed on every packet that came before this call. */
  stop(): Promise<void>;
}

export const PRIMARY_GONE = "The DPDK application has exited.";
export const isPrimaryGone = (log: string) => log.includes("Primary process is no longer active");
