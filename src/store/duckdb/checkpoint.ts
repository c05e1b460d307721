import type { Session } from "./session.js";

/** The engine skips a checkpoint when its log is empty, and logs no update that changes nothing. */
export async function checkpoint(session: Session): Promise<void> {
  const replaces = "key = 'format_version'";
  await session.transaction(() =>
    session.derive("wirecube", { values: ["*"], from: session.dialect.from("wirecube", replaces), replaces }),
  );
  await session.run("CHECKPOINT warehouse");
}
