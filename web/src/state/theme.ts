import { createKeptStore, createStore } from "./store.js";

const preference = matchMedia("(prefers-color-scheme: dark)");
const isSystemDark = createStore(preference.matches);
preference.addEventListener("change", ({ matches }) => isSystemDark.set(matches));

/** "light" or "dark". Until one is chosen, the system decides. */
export const chosenTheme = createKeptStore("localStorage", "theme");

export function useIsDark(): boolean {
  const [chosen, isDark] = [chosenTheme.use(), isSystemDark.use()];
  return chosen ? chosen === "dark" : isDark;
}
