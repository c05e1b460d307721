import type { StoredToken } from "../contents.js";
import type { Session } from "./session.js";

export function readTokens(session: Session): Promise<StoredToken[]> {
  return session.rows<StoredToken>(
    "SELECT name, role, hash, created_at AS createdAt, revoked_at AS revokedAt FROM warehouse.tokens ORDER BY created_at",
  );
}

export async function saveToken(
  session: Session,
  { name, role, hash, createdAt, revokedAt }: StoredToken,
): Promise<void> {
  await session.run("DELETE FROM warehouse.tokens WHERE hash = $1", [hash]);
  await session.insert("tokens", [[name, role, hash, createdAt, revokedAt]]);
}
