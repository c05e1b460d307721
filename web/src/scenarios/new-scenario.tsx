import { useState } from "react";
import { refreshState } from "../api/cache.js";
import { call } from "../api/client.js";
import { navigate } from "../state/url.js";
import { useWorkspace } from "../state/workspace.js";
import { Field, FormDialog } from "../ui/dialog.js";

interface Props {
  readonly reason: string;
  /** The scenario to branch from. */
  readonly from?: string;
  /** Given where an edit is waiting for the scenario. Its holds then go along. */
  onCreated?(name: string): void;
  onClose(): void;
}

/** Creates a scenario, and switches to it. */
export function NewScenario({ reason, from, onCreated, onClose }: Props) {
  const { scenarios } = useWorkspace();
  const [name, setName] = useState(() => {
    let number = from ? 2 : 1;
    while (scenarios.some((each) => each.name.toLowerCase() === `${from ?? "plan"} ${number}`.toLowerCase())) number++;
    return `${from ?? "Plan"} ${number}`;
  });
  const create = async () => {
    const created = await call("POST /scenarios", { name: name.trim(), from });
    await refreshState();
    navigate({ scenario: created.name, ...(!onCreated && { hold: undefined }) });
    onCreated?.(created.name);
  };
  return (
    <FormDialog title={from ? `Branch “${from}”` : "New scenario"} action="Create" onSubmit={create} onClose={onClose}>
      <p>{reason}</p>
      <Field label="Name" value={name} onChange={setName} />
    </FormDialog>
  );
}
