import { Type } from "typebox";
import { field, Name } from "../fields.js";
import { operations } from "../operation.js";
import { Bool, List, Num, Optional, OrNull, Str, Struct } from "../schemas.js";

const Nullable = Optional(OrNull(Str));
const Networks = Struct("Networks", {
  networks: List(Struct("Network", { prefix: Str, site: Str, region: Optional(Str) })),
});
const Links = Struct("Links", {
  links: List(
    Struct("LinkEntry", {
      sensor: Str,
      interface: Str,
      name: Optional(Str),
      group: Optional(Str),
      capacity: Optional(Num),
      from: Optional(Str),
    }),
  ),
});
const LinkUpdate = Struct("LinkUpdate", {
  sensor: Str,
  interface: Str,
  name: Nullable,
  group: Nullable,
  capacity: Optional(Type.Union([Type.Null(), Str, Num])),
  from: Nullable,
  remove: Optional(Bool),
});
const Zone = Struct("Zone", { zone: Str });

export const LISTS = operations({
  networks: { route: "GET /networks", role: "read", summary: "The prefixes that make up the sites", output: Networks },
  setNetworks: {
    route: "PUT /networks",
    role: "admin",
    summary: "Replace the list of prefixes",
    input: { networks: field(List(Struct("NewNetwork", { prefix: Str, site: Str, region: Nullable }))) },
    body: "large",
    output: Networks,
  },
  changeNetworks: {
    route: "POST /networks",
    role: "admin",
    summary: "Add or change some prefixes, or with a site of null remove them",
    input: { networks: field(List(Struct("NetworkChange", { prefix: Str, site: OrNull(Str), region: Nullable }))) },
    body: "large",
    output: Networks,
  },
  links: { route: "GET /links", role: "read", summary: "The links' names, groups and capacities", output: Links },
  changeLinks: {
    route: "PUT /links",
    role: "admin",
    summary: "Change the links and the fields that are named",
    input: { links: field(List(LinkUpdate)) },
    body: "large",
    output: Links,
  },
  zone: { route: "GET /zone", role: "read", summary: "The time zone of local time", output: Zone },
  setZone: { route: "PUT /zone", role: "admin", summary: "Set the time zone", input: { zone: Name }, output: Zone },
});
