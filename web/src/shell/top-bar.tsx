import { Database, GitBranch, LayoutDashboard, LogOut, Moon, SquareTerminal, Sun, Table2 } from "lucide-react";
import { chosenTheme, useIsDark } from "../state/theme.js";
import { hrefTo, navigate, useUrl } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { changeToken } from "./sign-in.js";

export const VIEW_TITLES = {
  overview: "Overview",
  pivot: "Pivot",
  scenarios: "Scenarios",
  console: "Console",
  data: "Data",
};
export type ViewName = keyof typeof VIEW_TITLES;

const ICONS = {
  overview: LayoutDashboard,
  pivot: Table2,
  scenarios: GitBranch,
  console: SquareTerminal,
  data: Database,
};

export function TopBar({ view }: { readonly view: ViewName }) {
  const { session, scenarios, scenario } = useWorkspace();
  const isDark = useIsDark();
  // The links carry the rest of the address along.
  useUrl();
  return (
    <header className="top-bar">
      <span className="brand">
        <img src="logo.svg" alt="" width={24} height={24} />
        Wirecube
      </span>
      <nav aria-label="Views">
        {(Object.keys(ICONS) as ViewName[]).map((name) => {
          const Icon = ICONS[name];
          return (
            <a key={name} href={hrefTo({}, name)} aria-current={name === view ? "page" : undefined}>
              <Icon aria-hidden />
              {VIEW_TITLES[name]}
            </a>
          );
        })}
      </nav>
      <label className={`scenario-switch ${scenario ? "planning" : ""}`}>
        <span>Scenario</span>
        <select
          value={scenario?.name ?? ""}
          onChange={({ target }) => navigate({ scenario: target.value || undefined, hold: undefined })}
        >
          <option value="">Actuals</option>
          {scenarios.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      </label>
      <Button
        kind="quiet"
        icon={isDark ? Sun : Moon}
        label={isDark ? "Light theme" : "Dark theme"}
        onClick={() => chosenTheme.set(isDark ? "light" : "dark")}
      />
      {session.name !== null && (
        <>
          <span className="who">
            {session.name} <span className="tag">{session.role}</span>
          </span>
          <Button kind="quiet" icon={LogOut} label="Sign out" onClick={() => changeToken("")} />
        </>
      )}
    </header>
  );
}
