import type { OpenFlowData } from "../../ingest/flows/datagrams/open-flows.js";
import type { DomainData } from "../../ingest/flows/datagrams/template-decoder.js";
import type { LinkStatus } from "../live-capture.js";
import type { CollectOptions } from "./options.js";

/** What exporters have announced, which they may not say again for half an hour. */
export interface Announced {
  readonly domains: readonly DomainData[];
  readonly openFlows?: OpenFlowData;
}

export interface ReceiverData {
  readonly options: CollectOptions;
  readonly announced: Announced | undefined;
}

export interface FlowBatch {
  readonly chunks: readonly Uint8Array[];
  readonly bytes: number;
  readonly flows: number;
  readonly time: number;
}

export type ToReceiver = { readonly kind: "stored"; readonly bytes: number } | { readonly kind: "stop" };

export type FromReceiver =
  | { readonly kind: "listening" }
  | { readonly kind: "refused"; readonly code: string }
  | { readonly kind: "warning"; readonly warning: string }
  | { readonly kind: "batch"; readonly batch: FlowBatch; readonly interfaces: readonly LinkStatus[] }
  | { readonly kind: "announced"; readonly announced: Announced }
  | { readonly kind: "stopped" };
