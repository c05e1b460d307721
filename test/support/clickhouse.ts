/** Runs a statement on a ClickHouse that asks for no password, past Wirecube. */
export async function ask(origin, sql) {
  const reply = await fetch(`${origin}/?default_format=TabSeparated`, { method: "POST", body: sql });
  const text = (await reply.text()).trim();
  if (!reply.ok) throw new Error(text);
  return text;
}
