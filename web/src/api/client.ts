import { requestOf } from "../../../src/api/request.js";
import { createKeptStore } from "../state/store.js";
import { cache } from "./cache.js";
import type { LoadReport, Place, Reply, Route, Sent } from "./types.js";

interface CallOptions {
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

/** Kept only as long as the tab is open. */
export const token = createKeptStore("sessionStorage", "token");

const UNREACHABLE = "The server does not answer. Check that wirecube serve is running, and try again.";

const credentials = (): Record<string, string> => (token.get() ? { authorization: `Bearer ${token.get()}` } : {});

function refusal(status: number, body: string): ApiError {
  if (status === 401) cache.invalidateQueries({ queryKey: ["session"] });
  try {
    const { message, line, column }: { message: string } & Partial<Place> = JSON.parse(body).error;
    return new ApiError(message, line && column ? { line, column } : undefined);
  } catch {
    return new ApiError(`The server answered ${status}. Try again, or look at its log.`);
  }
}

async function send(route: Route, input: object, { headers, signal }: CallOptions): Promise<Response> {
  const { method, path, json } = requestOf(route, input);
  const reply = await fetch(path, {
    method,
    headers: { ...credentials(), ...(json && { "content-type": "application/json" }), ...headers },
    body: json && JSON.stringify(json),
    signal,
  }).catch((error) => Promise.reject(signal?.aborted ? error : new ApiError(UNREACHABLE)));
  if (!reply.ok) throw refusal(reply.status, await reply.text());
  return reply;
}

export async function call<Of extends Route>(
  route: Of,
  input: Sent<Of>,
  options: CallOptions = {},
): Promise<Reply<Of>> {
  return (await send(route, input, options)).json();
}

const FILE_TYPES = { csv: "text/csv", xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet" };
export type FileType = keyof typeof FILE_TYPES;

/** Saves a statement's result as a file, once all of it has come. */
export async function download(
  language: "sql" | "mdx",
  input: Sent<"POST /sql">,
  name: string,
  type: FileType,
): Promise<void> {
  const reply = await send(`POST /${language}`, input, { headers: { accept: FILE_TYPES[type] } });
  const content = await reply.blob().catch(() => {
    throw new ApiError("The result broke off before its end, so nothing was saved. The server's log has the cause.");
  });
  // Excel takes a CSV for UTF-8 only with this mark.
  const href = URL.createObjectURL(type === "csv" ? new Blob(["\ufeff", content], { type: content.type }) : content);
  Object.assign(document.createElement("a"), { href, download: `${name}.${type}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Only XMLHttpRequest tells how much has been sent. */
export function upload(
  file: File,
  labels: Sent<"POST /loads">,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<LoadReport> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    const input = { ...labels, name: file.name, modified: file.lastModified / 1000 };
    request.open("POST", requestOf("POST /loads", input, false).path);
    for (const [name, value] of Object.entries({ ...credentials(), "content-type": "application/octet-stream" }))
      request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onload = () =>
      request.status === 200
        ? resolve(JSON.parse(request.responseText))
        : reject(refusal(request.status, request.responseText));
    request.onerror = () =>
      reject(new ApiError("The file could not be sent. Check that it is no folder, and that the server runs."));
    request.onabort = () => reject(new ApiError("Cancelled."));
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
