import { DropZone } from "./drop-zone.js";

export function FirstSteps() {
  return (
    <section className="panel first-steps">
      <h2>This warehouse is empty. Start with a capture.</h2>
      <DropZone />
      <ol>
        <li>
          <b>Load</b> a capture here, or a whole folder with <code>wirecube ingest FOLDER</code>.
        </li>
        <li>
          <b>Look</b> at services, hosts and links in the overview and the pivot.
        </li>
        <li>
          <b>Plan</b>: type <code>+40%</code> into any total, and see which links fill up.
        </li>
      </ol>
      <p className="note">
        No capture at hand? <code>wirecube demo --serve</code> shows all this on made-up traffic.
      </p>
    </section>
  );
}
