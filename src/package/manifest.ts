import { readFileSync } from "node:fs";
import { packageFile } from "./files.js";

export function manifest(): { readonly version: string; readonly description: string } {
  return JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
}
