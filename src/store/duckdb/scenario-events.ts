import { eventFromJson, eventToJson, type ScenarioEvent } from "../../allocation/history.js";
import type { Session } from "./session.js";

export async function readEvents(session: Session): Promise<Map<string, ScenarioEvent[]>> {
  const rows = await session.rows<{ scenario: string; events: string[] }>(
    "SELECT scenario, list(event ORDER BY version) AS events FROM warehouse.scenario_events GROUP BY scenario",
  );
  return new Map(rows.map(({ scenario, events }) => [scenario, events.map(eventFromJson)]));
}

export function insertEvent(session: Session, scenario: string, event: ScenarioEvent): Promise<void> {
  return session.insert("scenario_events", [[scenario, event.version, eventToJson(event)]]);
}
