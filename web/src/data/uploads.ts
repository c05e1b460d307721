// Uploads go on, one after another, whichever view is shown.
import { refreshState } from "../api/cache.js";
import { upload } from "../api/client.js";
import type { LoadReport } from "../api/types.js";
import { createStore } from "../state/store.js";

export interface Upload {
  readonly id: number;
  readonly file: File;
  /** The share that has been sent. Undefined while it waits its turn. */
  readonly sent?: number;
  readonly load?: LoadReport;
  readonly error?: Error;
  cancel(): void;
}

export const uploads = createStore<readonly Upload[]>([]);

/** For what a file does not say itself. */
export const labels = createStore({ sensor: "", interface: "", home: "", timezone: "", interval: "" });

let last: Promise<unknown> = Promise.resolve();
let count = 0;

export const isUnderWay = ({ load, error }: Upload) => !load && !error;

addEventListener("beforeunload", (event) => uploads.get().some(isUnderWay) && event.preventDefault());

export function addUploads(files: Iterable<File>): void {
  const given = Object.fromEntries(
    Object.entries(labels.get()).map(([name, text]) => [name, text.trim() || undefined]),
  );
  for (const file of files) {
    const id = count++;
    const controller = new AbortController();
    const update = (changes: Partial<Upload>) =>
      uploads.set(uploads.get().map((each) => (each.id === id ? { ...each, ...changes } : each)));
    const cancel = () => {
      controller.abort(new Error("Cancelled."));
      update({ error: controller.signal.reason });
    };
    uploads.set([...uploads.get(), { id, file, cancel }]);
    last = last
      .then(() => upload(file, given, (sent) => update({ sent }), controller.signal))
      .finally(refreshState)
      .then(
        (load) => update({ load }),
        (error: Error) => update({ error }),
      );
  }
}
