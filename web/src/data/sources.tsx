import { useMutation, useQuery } from "@tanstack/react-query";
import { Play, Square, X } from "lucide-react";
import { useState } from "react";
import { refreshState } from "../api/cache.js";
import { call } from "../api/client.js";
import type { Source } from "../api/types.js";
import { announceFailure } from "../state/notices.js";
import { useMay } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { FormDialog } from "../ui/dialog.js";
import { inFull, timeShown } from "../ui/format.js";
import { Panel } from "../ui/panel.js";

const POLL_MS = 2000;
const COUNTS = { packets: "Packets", received: "Received", dropped: "Dropped", ringFull: "Ring full" } as const;
const COUNT_NAMES = Object.keys(COUNTS) as (keyof typeof COUNTS)[];

function Controls({ source: { id, status } }: { readonly source: Source }) {
  const [isLeaving, setIsLeaving] = useState(false);
  const action = status === "running" ? "stop" : "start";
  const { mutate, isPending } = useMutation({
    mutationFn: () => call(`POST /sources/:id/${action}`, { id }).finally(refreshState),
    onError: announceFailure,
  });
  const title = action === "stop" ? "Stop" : "Start";
  const exit = () => call("DELETE /sources/:id", { id }).finally(refreshState);
  return (
    <td>
      <div className="row">
        <Button
          icon={action === "stop" ? Square : Play}
          label={`${title} ${id}`}
          aria-busy={isPending}
          onClick={() => isPending || mutate()}
        >
          {title}
        </Button>
        <Button kind="quiet" icon={X} label={`Exit ${id}`} onClick={() => setIsLeaving(true)} />
      </div>
      {isLeaving && (
        <FormDialog title={`Exit ${id}?`} action="Exit" isDangerous onSubmit={exit} onClose={() => setIsLeaving(false)}>
          <p>It stores what it holds, and is then gone until the server is next started.</p>
        </FormDialog>
      )}
    </td>
  );
}

/** Shown only where the server's configuration declares some. */
export function Sources() {
  const mayControl = useMay("admin");
  const { data: sources = [] } = useQuery({
    queryKey: ["state", "sources"],
    queryFn: () => call("GET /sources", {}),
    refetchInterval: ({ state }) => state.data?.length !== 0 && POLL_MS,
  });
  if (sources.length === 0) return null;
  return (
    <Panel title="Sources" note="The counts are those of the present run, or of the last">
      <table className="table sources">
        <thead>
          <tr>
            <th>Source</th>
            <th>Status</th>
            <th>Interface</th>
            {COUNT_NAMES.map((name) => (
              <th key={name} className="number">
                {COUNTS[name]}
              </th>
            ))}
            <th className="number">Loads</th>
            {mayControl && <td />}
          </tr>
        </thead>
        <tbody>
          {sources.map((source) => {
            const { id, kind, status, since, reason, failed, file, interfaces, loads } = source;
            return (
              <tr key={id}>
                <th scope="row">
                  {id} <span className="tag">{kind}</span>
                </th>
                <td>
                  <b className={status === "running" ? "done" : ""}>{status}</b>
                  {since && <span className="note"> since {timeShown(since)}</span>}
                  <p className={failed ? "warning" : "note"}>{file ?? reason}</p>
                </td>
                {(["interface", ...COUNT_NAMES] as const).map((name) => (
                  <td key={name} className={name === "interface" ? "" : "number"}>
                    {interfaces.map((link) => (
                      <p key={link.interface}>{name === "interface" ? link.interface : inFull(link[name] ?? "–")}</p>
                    ))}
                  </td>
                ))}
                <td className="number">{inFull(loads)}</td>
                {mayControl && <Controls source={source} />}
              </tr>
            );
          })}
        </tbody>
      </table>
    </Panel>
  );
}
