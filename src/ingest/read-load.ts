import { listed } from "../cube/units.js";
import { badInput } from "./bad-input.js";
import type { Chunks } from "./content/chunk-reader.js";
import { ContentFile } from "./content/content-file.js";
import { Content } from "./content/decompression.js";
import { detectFormat, SNIFF_BYTES } from "./detect-format.js";
import { DuplicateFinder, HEAD_BYTES, hashHead } from "./duplicates.js";
import type { FormatReader } from "./format.js";
import { ReadAgain } from "./inferred.js";
import type { LoadJob } from "./labels.js";
import { hasLinkCounters, type Load, type LoadReport } from "./load.js";
import { LoadBuilder, type RowOutlet } from "./load-builder.js";
import type { EarlierLoad, FinishedLoad } from "./load-writer.js";
import { readingOptions, unappliedOptions } from "./options-report.js";

export interface LoadHost extends RowOutlet {
  earlierLoads(start: Uint8Array): Promise<EarlierLoad[]>;
  progress(rawBytes: number): void;
}

export type Outcome =
  | { readonly kind: "new"; readonly load: FinishedLoad }
  | { readonly kind: "repeat"; readonly load: Load & Pick<LoadReport, "unapplied"> };

function repeatOf(earlier: EarlierLoad, { options }: LoadJob): Outcome {
  const { load } = earlier;
  const unapplied = unappliedOptions(options, earlier);
  return { kind: "repeat", load: unapplied ? { ...load, unapplied, warnings: [...load.warnings, unapplied] } : load };
}

function warnOfOverlap(
  load: LoadBuilder,
  { similar, relabelled }: Partial<Pick<DuplicateFinder, "similar" | "relabelled">>,
): void {
  if (similar) {
    load.warn(
      "similar",
      `The file starts like load ${similar.load.id} but is not that file grown, so what they share counts twice. Remove one if they overlap.`,
    );
  } else if (relabelled) {
    const { id, sensors, interfaces } = relabelled.load;
    load.warn(
      "similar",
      `Load ${id} has this content, or starts the same, under other labels (${listed(sensors)}: ${listed(interfaces)}), so its traffic now counts twice. If that is not meant, run: wirecube loads remove ${id}`,
    );
  }
}

async function count(
  load: LoadBuilder,
  reader: FormatReader,
  chunks: Chunks,
  repeats: DuplicateFinder,
  content: Content,
  counterLoads: readonly EarlierLoad[],
): Promise<Outcome> {
  let continues: number | null = null;
  await repeats.pass(
    chunks,
    (chunk) => reader.push(chunk),
    (earlier) => {
      if (reader.reachEarlierEnd === undefined) return;
      reader.reachEarlierEnd();
      load.forget();
      continues = earlier.load.id;
    },
  );
  if (repeats.same) return repeatOf(repeats.same, load.job);
  await reader.finish(content.isCutShort);
  if (hasLinkCounters(load)) {
    const { digest } = repeats.fingerprint;
    const twins = counterLoads.filter(({ fingerprint }) => fingerprint.digest === digest);
    const same = twins.find(({ fingerprint }) => load.labels.match(fingerprint.labels, false));
    if (same && load.totals?.records === 0) return repeatOf(same, load.job);
    const hasSameTraffic = ({ load: other }: EarlierLoad) => other.bytes === load.totals?.bytes && other.bytes > 0;
    warnOfOverlap(load, {
      relabelled: twins.find((twin) => hasSameTraffic(twin) && !load.labels.isApartFrom(twin.fingerprint.labels)),
    });
  } else if (continues === null) warnOfOverlap(load, repeats);
  return {
    kind: "new",
    load: {
      ...load.finish(continues),
      fingerprint: {
        ...repeats.fingerprint,
        options: readingOptions(load.job.options),
        exporters: load.namedExporters,
      },
    },
  };
}

/** Reads one file of any format into the host. */
export async function readLoad(input: ContentFile | Chunks, job: LoadJob, host: LoadHost): Promise<Outcome> {
  const content = new Content((bytes) => host.progress(bytes));
  const stream = await content.open(input instanceof ContentFile ? input.chunks() : input);
  const start = await stream.peek(SNIFF_BYTES);
  const format = await detectFormat(start, job);
  const head = hashHead(start);
  const all = await host.earlierLoads(new Uint8Array(start.subarray(0, HEAD_BYTES)));
  // What is new in link counters goes by the time that is covered, whichever file that came from.
  const counterLoads = all.filter(({ load }) => hasLinkCounters(load));
  const alike = all.filter(({ load }) => !hasLinkCounters(load));
  // A load of a capture's packets holds none of the flows that they report.
  const earlier = "as" in format ? alike.filter(({ fingerprint }) => fingerprint.labels.as === format.as) : alike;
  const plainFile = input instanceof ContentFile && !content.isCompressed ? input : undefined;

  let load = new LoadBuilder(job, host);
  const repeats = () => new DuplicateFinder(head, earlier, load.labels);
  const repeat = plainFile && (await repeats().findWithoutReading(plainFile));
  if (repeat) return repeatOf(repeat, job);
  if (format.kind === "stream") return count(load, format.open(load), stream.rest(), repeats(), content, counterLoads);

  const file = plainFile ?? (await ContentFile.spool(stream.rest()));
  try {
    if (content.isCutShort)
      throw badInput("the compressed data is cut short, so the table's last row may be too. Copy the file again.");
    for (let chunks: Chunks = plainFile ? stream.rest() : file.chunks(); ; chunks = file.chunks()) {
      try {
        return await count(load, format.open(load, file), chunks, repeats(), content, counterLoads);
      } catch (error) {
        if (!(error instanceof ReadAgain)) throw error;
        host.restart();
        load.close();
        load = new LoadBuilder({ ...job, inferred: error.after(load.job.inferred) }, host);
      }
    }
  } finally {
    load.close();
    if (file !== plainFile) file.close();
  }
}
