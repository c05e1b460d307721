import { setTimeout as sleep } from "node:timers/promises";

/** Calls the API at a base URL. A body of bytes is an upload. */
export function clientOf(base, usual = {}) {
  const send = (method, path, body, headers = {}, signal = undefined) => {
    const isRaw = body instanceof Uint8Array;
    const type = body === undefined ? {} : { "content-type": isRaw ? "application/octet-stream" : "application/json" };
    return fetch(base + path, {
      method,
      signal,
      headers: { ...type, ...usual, ...headers },
      body: isRaw ? body : JSON.stringify(body),
    });
  };
  const json = async (...args) => (await send(...args)).json();
  /** Fails on any answer but a good one. */
  const must = async (...args) => {
    const reply = await send(...args);
    if (!reply.ok) throw new Error(`${args[0]} ${args[1]}: ${reply.status} ${await reply.text()}`);
    return reply.json();
  };
  const values = async (statement, scenario) =>
    (await must("POST", "/mdx", { statement, scenario })).cells.map(({ value }) => value);
  const rows = async (statement, scenario) => (await must("POST", "/sql", { statement, scenario })).rows;
  return { send, json, must, values, rows };
}

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** The test's own time limit ends a wait that is in vain. */
export async function until(isSo) {
  while (!(await isSo())) await sleep(10);
}

/** Neither ends within any test's time. */
export const ENDLESS_SQL = "SELECT sum(hash(i)) FROM range(1000000000000) t(i)";
export const ENDLESS_MDX = `WITH SET hours AS [Time].[Hour].Members
  MEMBER [Measures].[x] AS Sum(hours, Sum(hours, Sum(hours, 1))) SELECT [Measures].[x] ON 0 FROM [Traffic]`;
