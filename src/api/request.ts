export type Method = "GET" | "POST" | "PUT" | "DELETE";
export type Route = `${Method} /${string}`;

export const partsOf = (route: Route) => route.split(" ") as [Method, path: string];

export const hasBody = (route: Route) => ["POST", "PUT"].includes(partsOf(route)[0]);

/** Of an operation's input, the route names the fields that go in the path. The rest are the body's JSON, or else the query. */
export function requestOf(route: Route, input: object, hasJson = hasBody(route)) {
  const [method, pattern] = partsOf(route);
  const rest: Record<string, unknown> = { ...input };
  const path = pattern.replace(/:(\w+)/g, (_, name: string) => {
    const part = encodeURIComponent(`${rest[name]}`);
    delete rest[name];
    return part;
  });
  const pairs = Object.entries(rest).flatMap(([name, values = []]) =>
    [values].flat().map((each): [string, string] => [name, `${each}`]),
  );
  const query = hasJson || pairs.length === 0 ? "" : `?${new URLSearchParams(pairs)}`;
  return { method, path: `api/v1${path}${query}`, json: hasJson ? rest : undefined };
}
