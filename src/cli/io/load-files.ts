import { setMaxListeners } from "node:events";
import { defined, WirecubeError } from "../../errors.js";
import { type IngestOptions, type LoadReport, newWarnings } from "../../ingest/load.js";
import { printDiagnostic } from "../../output/print.js";
import type { Connection } from "../remote/connection-types.js";
import { type InputFile, STDIN } from "./input-files.js";
import { withProgress } from "./progress.js";

const endsAll = (error: unknown) =>
  !(error instanceof WirecubeError) || ["warehouse_unavailable", "unauthorized", "forbidden"].includes(error.code);

/** Loads the files in order, and adds to `reports`. A file that is refused does not stop the others. */
export function loadFiles(
  warehouse: Connection,
  files: readonly InputFile[],
  options: IngestOptions,
  reports: LoadReport[],
): Promise<void> {
  const paths = files.map(({ file }) => file);
  return withProgress(paths, async (progress) => {
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const load = async (position: number) => {
      const { file, path } = defined(files[position]);
      const [source, name] = file === STDIN ? [process.stdin, options.name ?? "stdin"] : [file, options.name];
      const onProgress = (bytes: number) => progress.read(position, bytes);
      try {
        const report = await warehouse.ingest(source, { ...options, name, path, onProgress, signal: stop.signal });
        return { report, label: file === STDIN ? name : file };
      } catch (error) {
        if (endsAll(error)) stop.abort(error);
        return { error };
      } finally {
        if (file === STDIN) process.stdin.destroy();
      }
    };
    const underWay: ReturnType<typeof load>[] = [];
    for (let [position, next] = [0, 0]; position < next || (next < paths.length && !stop.signal.aborted); position++) {
      while (next < paths.length && underWay.length < warehouse.loadsAtOnce && !stop.signal.aborted)
        underWay.push(load(next++));
      const { report, label, error } = await defined(underWay.shift());
      progress.read(position);
      if (report) {
        reports.push(report);
        for (const warning of newWarnings(report))
          progress.beside(() => printDiagnostic("warning", `${label}: ${warning}`));
      } else if (files[position]?.path !== undefined && error instanceof WirecubeError && error.code === "no_traffic") {
        progress.beside(() => printDiagnostic("warning", `Passed over ${error.message}`));
      } else if (!endsAll(error)) {
        progress.beside(() => printDiagnostic("error", (error as WirecubeError).message));
        process.exitCode = 1;
      }
    }
    stop.signal.throwIfAborted();
  });
}
