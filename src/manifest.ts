import { readFileSync } from "node:fs";

export function manifest(): { readonly version: string; readonly description: string } {
  return JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
}
