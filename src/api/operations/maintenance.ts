import { Type } from "typebox";
import { parseInstant } from "../../cube/calendar.js";
import { choice, DryRun, field, Name, parsed } from "../fields.js";
import { operations } from "../operation.js";
import { ROLES } from "../roles.js";
import { Int, List, OrNull, Str, Strs, Struct, Time } from "../schemas.js";

const About = Struct("Warehouse", {
  version: Str,
  lastLoad: Int,
  loads: Int,
  twoSidedSensors: Strs,
  revision: Int,
  settings: Struct("Settings", { grain: Int, ipv4Prefixes: List(Int), ipv6Prefixes: List(Int) }),
});
const Instant = parsed(
  parseInstant,
  "a time such as 2026-01-01",
  "A date or a time in ISO 8601, in UTC unless it says otherwise",
);
const Expiry = Struct("Expiry", { before: Time, cells: Int });
const TOKEN = { name: Str, role: Type.Enum([...ROLES]), createdAt: Time, revokedAt: OrNull(Time) };
const Token = Struct("Token", TOKEN);

export const MAINTENANCE = operations({
  about: {
    route: "GET /warehouse",
    role: "read",
    summary: "The release, the settings, the loads' count and newest number, and how often the lists have changed",
    output: About,
  },
  backup: { route: "GET /backup", role: "admin", summary: "The whole warehouse, as a file", formats: ["bytes"] },
  expireAddresses: {
    route: "POST /retention",
    role: "admin",
    summary: "Drop the addresses of the cells before a time",
    input: { before: Instant, dryRun: DryRun },
    output: Expiry,
  },
  retention: {
    route: "GET /retention",
    role: "read",
    summary: "How long cells keep their addresses",
    output: Struct("Retention", { addresses: OrNull(Str) }),
  },
  setRetention: {
    route: "PUT /retention",
    role: "admin",
    summary: "Keep addresses for an age such as 90d from now on, or with null for ever",
    input: { addresses: field(OrNull(Str)), dryRun: DryRun },
    output: Struct("RetentionChange", { addresses: OrNull(Str), expiry: OrNull(Expiry) }),
  },
  listTokens: {
    route: "GET /tokens",
    role: "admin",
    summary: "The tokens, without their secrets",
    output: List(Token),
  },
  createToken: {
    route: "POST /tokens",
    role: "admin",
    summary: "Create a token, whose secret is given only here",
    input: { name: Name, role: choice(ROLES) },
    output: Struct("NewToken", { ...TOKEN, token: Str }),
    status: 201,
  },
  revokeToken: {
    route: "DELETE /tokens/:name",
    role: "admin",
    summary: "Revoke a token",
    input: { name: Name },
    output: Token,
  },
});
