import type { FastifyReply } from "fastify";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Sources } from "../capture/sources.js";
import { WirecubeError } from "../errors.js";
import type { Service } from "../warehouse/service.js";
import { failures } from "./errors.js";
import type { Api } from "./fastify.js";
import type { Uploads } from "./uploads.js";

/** As nginx logs a client that went away. */
const CLIENT_LEFT = 499;
const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];
const POLLED = /\/(health|metrics)$/;

/** What became of a request. A stream that failed had sent 200 already. */
function statusOf({ raw, request }: FastifyReply): number {
  if (raw.writableFinished) return raw.statusCode;
  const failure = failures.get(request);
  return failure === undefined || (failure instanceof Error && failure.name === "AbortError")
    ? CLIENT_LEFT
    : failure instanceof WirecubeError
      ? 422
      : 500;
}

/** Neither the query string nor a header is logged, since they may hold secrets. */
function log({ request }: FastifyReply, status: number, seconds: number, address: string): void {
  const failure = failures.get(request);
  const path = request.url.replace(/\?.*/s, "");
  const cause = failure instanceof WirecubeError ? { code: failure.code, error: failure.message } : { err: failure };
  const level = status >= 500 ? "error" : status < 400 && POLLED.test(path) ? "debug" : "info";
  const line = { method: request.method, path, status, ms: Math.round(seconds * 1e4) / 10, address };
  request.log[level]({ ...line, token: request.client?.name ?? undefined, ...cause }, "request");
}

function addGauges(registry: Registry, service: Service, uploads: Uploads): void {
  for (const state of ["running", "waiting"] as const) {
    new Gauge({
      name: `wirecube_work_${state}`,
      help: `Queries, streams and uploads that are ${state}`,
      labelNames: ["kind"],
      registers: [registry],
      collect() {
        for (const [kind, slots] of Object.entries({ ...service.activity, uploads: uploads.slots }))
          this.set({ kind }, slots[state]);
      },
    });
  }
  const gauge = (name: string, help: string, read: () => Promise<number>) =>
    new Gauge({
      name,
      help,
      registers: [registry],
      async collect() {
        this.set(await read());
      },
    });
  gauge("wirecube_scenarios", "Scenarios in the warehouse", async () => (await service.listScenarios()).length);
  gauge("wirecube_last_load", "The number of the newest load", async () => (await service.about()).lastLoad);
}

function addSourceCounters(registry: Registry, sources: Sources): void {
  const helps = {
    received: "Packets or datagrams that a source has received in this run",
    dropped: "Those that it has lost",
    malformed: "Datagrams that a collector could not decode",
    flows: "Flow records that a collector has decoded",
  };
  for (const [name, help] of Object.entries(helps) as [keyof typeof helps, string][]) {
    new Counter({
      name: `wirecube_source_${name}_total`,
      help,
      labelNames: ["source", "interface"],
      registers: [registry],
      async collect() {
        const all = await sources.list();
        this.reset();
        for (const { id, interfaces } of all)
          for (const link of interfaces) {
            const count = link[name];
            if (typeof count === "number" && count >= 0) this.inc({ source: id, interface: link.interface }, count);
          }
      },
    });
  }
}

/** Logs and counts every request, and serves the counts to Prometheus. */
export function monitor(server: Api, service: Service, uploads: Uploads, sources: Sources): void {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  addGauges(registry, service, uploads);
  addSourceCounters(registry, sources);
  const requests = new Counter({
    name: "wirecube_http_requests_total",
    help: "Requests that have ended",
    labelNames: ["method", "route", "status"],
    registers: [registry],
  });
  const durations = new Histogram({
    name: "wirecube_http_request_duration_seconds",
    help: "From a request's headers to the end of its reply",
    labelNames: ["method", "route"],
    buckets: SECONDS,
    registers: [registry],
  });
  server.addHook("onRequest", async (request, reply) => {
    const [began, address] = [performance.now(), request.ip];
    reply.raw.once("close", () => {
      const [status, seconds] = [statusOf(reply), (performance.now() - began) / 1000];
      const labels = { method: request.method, route: request.routeOptions.url ?? "none" };
      requests.inc({ ...labels, status });
      durations.observe(labels, seconds);
      log(reply, status, seconds, address);
    });
  });
  server.register(async (root: Api) => {
    root.get(
      "/metrics",
      { config: { role: "read", operation: { summary: "Metrics for Prometheus", formats: ["text"] } } },
      async (_, reply) => reply.type(registry.contentType).send(await registry.metrics()),
    );
  });
}
