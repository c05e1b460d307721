import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../errors.js";
import type { Session } from "./session.js";

const PATIENCE = { tries: 40, milliseconds: 50 };

/** The engine skips a checkpoint when its log is empty, and logs no update that changes nothing. */
export async function checkpoint(session: Session): Promise<void> {
  const replaces = "key = 'format_version'";
  await session.transaction(() =>
    session.derive("wirecube", { values: ["*"], from: session.dialect.from("wirecube", replaces), replaces }),
  );
  // Beside a read that began before the last change, the engine may keep deleted rows, and does not say so.
  await Promise.race([session.othersEnded(), sleep(PATIENCE.tries * PATIENCE.milliseconds, undefined, { ref: false })]);
  for (let tries = 1; ; tries++) {
    try {
      return void (await session.run("CHECKPOINT warehouse"));
    } catch (error) {
      // A read that began before the last change holds it up.
      if (tries === PATIENCE.tries || !/transactions active/.test(messageOf(error))) throw error;
      await sleep(PATIENCE.milliseconds);
    }
  }
}
