import { CircleCheck, TriangleAlert, X } from "lucide-react";
import { hrefTo } from "../state/url.js";
import { useMay } from "../state/workspace.js";
import { Button } from "../ui/controls.js";
import { Field } from "../ui/dialog.js";
import { counted, formatAmount } from "../ui/format.js";
import { Panel, Problem } from "../ui/panel.js";
import { DropZone } from "./drop-zone.js";
import { Loads } from "./loads.js";
import { Sources } from "./sources.js";
import { isUnderWay, labels, type Upload, uploads } from "./uploads.js";

function Outcome({ upload: { file, sent, load, error } }: { readonly upload: Upload }) {
  if (error) return <Problem error={new Error(error.message.replace(`${file.name}: `, ""))} />;
  if (load?.unapplied) return <p className="warning">{load.unapplied}</p>;
  if (load?.skipped) return <p className="note">Skipped: it is there already, as load {load.id}.</p>;
  if (load) {
    const Icon = load.warnings.length > 0 ? TriangleAlert : CircleCheck;
    return (
      <p className={load.warnings.length > 0 ? "warning" : "done"}>
        <Icon aria-hidden /> Loaded {load.packets === 0 ? load.format : counted(Number(load.packets), "packet")}
        {load.warnings.length > 0 && `, with ${counted(load.warnings.length, "warning")} below`}.{" "}
        <a href={hrefTo({}, "overview")}>See the overview</a>
      </p>
    );
  }
  return (
    <p>
      <progress aria-label={`Sending ${file.name}`} value={sent === 1 ? undefined : (sent ?? 0)} />
      <span className="note">
        {sent === undefined ? "Waiting" : sent === 1 ? "Loading into the cube" : `${Math.floor(100 * sent)}% sent`}
      </span>
    </p>
  );
}

export function Data() {
  const given = labels.use();
  const all = uploads.use();
  const mayLoad = useMay("admin");
  const field = (name: keyof typeof given, label: string, placeholder: string) => (
    <Field
      {...{ label, placeholder }}
      isOptional
      value={given[name]}
      onChange={(text) => labels.set({ ...given, [name]: text })}
    />
  );
  return (
    <>
      <Panel title="Load files" note="Each is loaded whole or not at all">
        <div className="loading-form">
          {mayLoad && (
            <div className="stack">
              {field("sensor", "Sensor: where it was captured", "local")}
              {field("interface", "Interface, if the file names none", "if0")}
              {field("home", "Your own networks, for in and out", "10.0.0.0/8, 192.168.0.0/16")}
              {field("timezone", "Time zone of a table's times", "UTC")}
              {field("interval", "How long a table's rows last", "the table's own step")}
            </div>
          )}
          <DropZone />
        </div>
        <ul className="uploads" aria-live="polite">
          {all.map((upload) => (
            <li key={upload.id}>
              <span>
                <b>{upload.file.name}</b> <span className="note">{formatAmount(upload.file.size, "bytes")}</span>
              </span>
              <Outcome upload={upload} />
              <Button
                kind="quiet"
                icon={X}
                label={`${isUnderWay(upload) ? "Cancel" : "Dismiss"} ${upload.file.name}`}
                onClick={isUnderWay(upload) ? upload.cancel : () => uploads.set(all.filter((each) => each !== upload))}
              />
            </li>
          ))}
        </ul>
      </Panel>
      <Sources />
      <Loads />
    </>
  );
}
