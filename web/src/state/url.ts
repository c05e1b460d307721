// What the page shows lives in the address, after the #, so that it can be shared and gone back to.
import { useMemo } from "react";
import { createStore } from "./store.js";

export type Changes = Readonly<Record<string, string | readonly string[] | undefined>>;

const hash = createStore(location.hash);
addEventListener("hashchange", () => hash.set(location.hash));

function parse(text: string): { view: string; params: URLSearchParams } {
  const [, view, query] = /^#?([^?]*)\??(.*)$/s.exec(text) ?? [];
  return { view: view || "overview", params: new URLSearchParams(query) };
}

export function useUrl(): ReturnType<typeof parse> {
  const text = hash.use();
  return useMemo(() => parse(text), [text]);
}

/** The present address with these parameters changed. The others stay, so each view is found as it was left. */
export function hrefTo(changes: Changes, view = parse(hash.get()).view): string {
  const { params } = parse(hash.get());
  for (const [name, values = []] of Object.entries(changes)) {
    params.delete(name);
    for (const value of [values].flat()) params.append(name, value);
  }
  const query = `${params}`.replace(/%5B|%5D|%3A|%2F/g, decodeURIComponent);
  return `#${view}${query && `?${query}`}`;
}

export function navigate(changes: Changes, view?: string): void {
  location.hash = hrefTo(changes, view);
  hash.set(location.hash);
}
