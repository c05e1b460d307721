import type { CellKey } from "../../cells/cell-key.js";
import type { Unit } from "../../links/series-name.js";
import type { LoadSummary } from "../../load.js";

export const COUNTER_ROLES = ["received", "delivered", "dropped", "filtered", "no_buffer", "ring_full"] as const;

export type Role =
  | (typeof COUNTER_ROLES)[number]
  | ("date" | "time" | "relative_time" | "end" | "duration" | "seconds" | "stitched_end" | "received_time")
  | ("exporter" | "input" | "output" | "metered_at" | "is_scaled" | "layers" | "status" | "tunnel")
  | ("series" | "speed")
  | ("sensor" | "interface" | "interface_index" | "queue" | "direction" | "vlan" | "network")
  | ("protocol" | "top_protocol" | "port" | "src_port" | "dst_port" | "info" | "src" | "dst")
  | ("packets" | "bytes" | "captured_bytes" | "reverse_packets" | "reverse_bytes" | "sampling_rate");

/** How one program names its columns. */
export interface Layout {
  readonly name: string;
  readonly bytesOf: LoadSummary["bytesOf"];
  /** A flow exporter writes 0 for no VLAN. A row of a packet list is one packet. */
  readonly rows: "cells" | "flows" | "packets" | "link counters";
  /** The table has this layout if it has all the roles of one of these. */
  readonly signatures: readonly (readonly Role[])[];
  /** Header names, the preferred one first. Case, spaces and punctuation do not matter. */
  readonly headers: Partial<Record<Role, string>>;
  /** The columns of further roles, whose names follow no list. */
  find?(header: readonly string[]): Partial<Record<Role, number[]>>;
  /** What the file states above its header. */
  readonly stated?: { readonly unit: Unit | undefined; readonly seconds: number; readonly isTimeTheEnd: boolean };
  /** Puts right what the program is known to write its own way. */
  mend?(key: CellKey): void;
  /** The names that it gives to other protocols than everyone else does. */
  readonly protocols?: ReadonlyMap<string, number>;
  /** What the program can be asked for, where the table lacks something that rates depend on. */
  advice?(columns: Columns): string | undefined;
}

export function plainName(header: string): string {
  return header.toLowerCase().replace(/[^\p{L}\d]/gu, "");
}

const NO_COLUMNS: readonly number[] = [];

/** Where a table has each role. A role may have several columns, of which a row uses the first that it fills. */
export class Columns {
  readonly #byRole = new Map<Role, number[]>();

  constructor(
    readonly layout: Layout,
    readonly header: readonly string[],
  ) {
    const names = header.map(plainName);
    for (const [role, headers] of Object.entries(layout.headers) as [Role, string][]) {
      this.#byRole.set(
        role,
        headers
          .split(" ")
          .map((name) => names.indexOf(plainName(name)))
          .filter((column) => column >= 0),
      );
    }
    for (const [role, columns] of Object.entries(layout.find?.(header) ?? {})) this.#byRole.set(role as Role, columns);
  }

  get fits(): boolean {
    return this.layout.signatures.some((roles) => roles.every((role) => this.has(role)));
  }

  of(role: Role): readonly number[] {
    return this.#byRole.get(role) ?? NO_COLUMNS;
  }

  has(role: Role): boolean {
    return this.of(role).length > 0;
  }

  get used(): number[] {
    return [...this.#byRole.values()].flat();
  }
}
