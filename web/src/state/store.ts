import { useSyncExternalStore } from "react";

export interface Store<Value> {
  get(): Value;
  set(value: Value): void;
  use(): Value;
}

/** A value outside any component, which components can follow. */
export function createStore<Value>(initial: Value): Store<Value> {
  let current = initial;
  const listeners = new Set<() => void>();
  const get = () => current;
  const subscribe = (listener: () => void) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  return {
    get,
    set(value) {
      current = value;
      for (const listener of listeners) listener();
    },
    use: () => useSyncExternalStore(subscribe, get),
  };
}

/** Text that the browser keeps. Where storage is forbidden, it lasts as long as the page. */
export function createKeptStore(storage: "localStorage" | "sessionStorage", key: string): Store<string> {
  const attempt = <Result>(use: (kept: Storage) => Result) => {
    try {
      return use(window[storage]);
    } catch {
      return undefined;
    }
  };
  const store = createStore(attempt((kept) => kept.getItem(`wirecube.${key}`)) ?? "");
  return {
    ...store,
    set(value) {
      attempt((kept) => kept.setItem(`wirecube.${key}`, value));
      store.set(value);
    },
  };
}
