import { Type } from "typebox";
import type { Unit } from "../../cube/measures.js";
import { Name, optional, Text, WholeNumber } from "../fields.js";
import { operations } from "../operation.js";
import { Bool, Int, List, MEMBER, NAMED, Str, Struct } from "../schemas.js";

const Level = Struct("Level", NAMED);
const Dimension = Struct("Dimension", { ...NAMED, levels: List(Level) });
const Measure = Struct("Measure", { ...NAMED, unit: Type.Unsafe<Unit>(Str), writable: Bool });
const Cube = Struct("Cube", { name: Str, view: Str, dimensions: List(Dimension), measures: List(Measure) });

const OF_CUBE = { role: "read", input: { cube: Name } } as const;
const OF_DIMENSION = { role: "read", input: { cube: Name, dimension: Name } } as const;
const Page = optional(WholeNumber);

export const CUBES = operations({
  listCubes: { route: "GET /cubes", role: "read", summary: "The cubes", output: List(Cube) },
  cube: { ...OF_CUBE, route: "GET /cubes/:cube", summary: "One cube", output: Cube },
  measures: { ...OF_CUBE, route: "GET /cubes/:cube/measures", summary: "Its measures", output: List(Measure) },
  dimensions: { ...OF_CUBE, route: "GET /cubes/:cube/dimensions", summary: "Its dimensions", output: List(Dimension) },
  dimension: {
    ...OF_DIMENSION,
    route: "GET /cubes/:cube/dimensions/:dimension",
    summary: "One dimension",
    output: Dimension,
  },
  levels: {
    ...OF_DIMENSION,
    route: "GET /cubes/:cube/dimensions/:dimension/levels",
    summary: "Its levels",
    output: List(Level),
  },
  members: {
    route: "GET /cubes/:cube/members",
    role: "read",
    summary: "A page of the members under a parent",
    input: { cube: Name, parent: Name, level: Text, search: Text, offset: Page, limit: Page, scenario: Text },
    output: Struct("MemberPage", {
      total: Int,
      members: List(Struct("ListedMember", { ...MEMBER, hasChildren: Bool })),
    }),
  },
});
