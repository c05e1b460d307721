import { useQuery } from "@tanstack/react-query";
import { lazy, Suspense, useEffect, useLayoutEffect } from "react";
import { call } from "../api/client.js";
import type { Sent, Session } from "../api/types.js";
import { Console } from "../console/console.js";
import { Data } from "../data/data.js";
import { DropAnywhere } from "../data/drop-anywhere.js";
import { FirstSteps } from "../data/first-steps.js";
import { Pivot } from "../pivot/pivot.js";
import { useIsDark } from "../state/theme.js";
import { hrefTo, useUrl } from "../state/url.js";
import { useWorkspace, WorkspaceContext } from "../state/workspace.js";
import { optionIn } from "../ui/controls.js";
import { Answered, Nothing, Problem } from "../ui/panel.js";
import { BehindBanner, Notices } from "./messages.js";
import { SignIn } from "./sign-in.js";
import { TopBar, VIEW_TITLES, type ViewName } from "./top-bar.js";

/** How soon others' loads and edits show. */
const POLL_MS = 10_000;

// The chart library is most of the page's weight, so it comes with the views that draw.
const VIEWS = {
  overview: lazy(async () => ({ default: (await import("../overview/overview.js")).Overview })),
  pivot: Pivot,
  scenarios: lazy(async () => ({ default: (await import("../scenarios/scenarios.js")).Scenarios })),
  console: Console,
  data: Data,
};

function useServerState<Path extends "warehouse" | "scenarios" | "cubes">(
  path: Path,
  refetchInterval: number | false = POLL_MS,
) {
  return useQuery({
    queryKey: ["state", path],
    queryFn: () => call(`GET /${path}`, {} as Sent<`GET /${Path}`>),
    refetchInterval,
  });
}

function CurrentView({ view, wanted }: { readonly view: ViewName; readonly wanted: string | null }) {
  const { about, scenario } = useWorkspace();
  const View = VIEWS[view];
  if (wanted !== null && scenario === undefined) {
    return (
      <Nothing>
        <p>There is no scenario “{wanted}”. It may have been deleted.</p>
        <a href={hrefTo({ scenario: undefined, hold: undefined })}>Show the actuals</a>
      </Nothing>
    );
  }
  if (about.loads === 0 && view !== "data" && view !== "console") return <FirstSteps />;
  return (
    <Suspense fallback={<div className="loading" />}>
      <View />
    </Suspense>
  );
}

function SignedIn({ session }: { readonly session: Session }) {
  const { view: named, params } = useUrl();
  const view = optionIn(VIEW_TITLES, named);
  const about = useServerState("warehouse");
  const scenarios = useServerState("scenarios");
  const cubes = useServerState("cubes", false);
  const error = about.error ?? scenarios.error ?? cubes.error;
  useEffect(() => {
    document.title = `${VIEW_TITLES[view]} · Wirecube`;
  }, [view]);
  if (!about.data || !scenarios.data || !cubes.data) return <Answered answer={{ error }}>{() => null}</Answered>;
  const wanted = params.get("scenario");
  const scenario = scenarios.data.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase());
  return (
    <WorkspaceContext value={{ session, about: about.data, cubes: cubes.data, scenarios: scenarios.data, scenario }}>
      <TopBar view={view} />
      <main className={`view ${view}`}>
        <h1 className="unseen">{VIEW_TITLES[view]}</h1>
        <Problem error={error} />
        {view !== "data" && <BehindBanner />}
        <CurrentView view={view} wanted={wanted} />
      </main>
      <DropAnywhere />
      <Notices />
    </WorkspaceContext>
  );
}

export function App() {
  const isDark = useIsDark();
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = isDark ? "dark" : "light";
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
  }, [isDark]);
  const { data: session, error } = useQuery({ queryKey: ["session"], queryFn: () => call("GET /session", {}) });
  if (session === undefined) return <Answered answer={{ error }}>{() => null}</Answered>;
  return session.role === null ? <SignIn /> : <SignedIn session={session} />;
}
