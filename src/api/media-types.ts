/** `arrow` is Arrow's IPC stream format, and `feather` its IPC file format. */
export const EXPORT_FORMATS = ["csv", "arrow", "feather", "parquet", "xlsx"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export type ResultFormat = "json" | "csv" | "arrow" | "xlsx";

export const MEDIA_TYPES = {
  json: "application/json",
  csv: "text/csv",
  arrow: "application/vnd.apache.arrow.stream",
  feather: "application/vnd.apache.arrow.file",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  parquet: "application/vnd.apache.parquet",
  bytes: "application/octet-stream",
  text: "text/plain",
} as const;
export type MediaFormat = keyof typeof MEDIA_TYPES;

export const RESULT_FORMATS: readonly ResultFormat[] = ["json", "csv", "arrow", "xlsx"];

/** The trailer in which an export gives its count. */
export const CELLS_TRAILER = "wirecube-cells";

export function contentType(format: MediaFormat): string {
  return MEDIA_TYPES[format] + (format === "json" || format === "csv" ? "; charset=utf-8" : "");
}

/** JSON, unless an Accept header prefers another format. */
export function acceptedFormat(accept = ""): ResultFormat {
  const offers = accept.split(",").flatMap((entry) => {
    const format = RESULT_FORMATS.find((each) => MEDIA_TYPES[each] === entry.replace(/;.*/, "").trim().toLowerCase());
    const quality = Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1);
    return format && quality > 0 ? { format, quality } : [];
  });
  return offers.sort((a, b) => b.quality - a.quality)[0]?.format ?? "json";
}
