import { type TSchema, Type } from "typebox";
import { findNamed } from "../../warehouse/find-named.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import { type Api, cancellation, Fields, route, Text, WholeNumber } from "../api.js";
import { Cube, Dimension, Level, Measure, MemberPage } from "../replies.js";

const ofCube = { params: Fields({ cube: Type.String() }) };
const ofDimension = { params: Fields({ cube: Type.String(), dimension: Type.String() }) };
const MemberQuery = Fields({
  parent: Type.String(),
  level: Text,
  search: Text,
  offset: Type.Optional(WholeNumber),
  limit: Type.Optional(WholeNumber),
  scenario: Text,
});

export function cubeRoutes(api: Api, warehouse: Warehouse): void {
  const cube = (params: { cube: string }) => findNamed(warehouse.cubes, "cube", params.cube);
  const dimension = (params: { cube: string; dimension: string }) =>
    findNamed(cube(params).dimensions, "dimension", params.dimension);

  const read = <Takes extends object>(summary: string, json: TSchema, takes?: Takes) =>
    route("read", { summary, json }, takes);

  api.get("/cubes", read("The cubes", Type.Array(Cube)), () => warehouse.cubes);
  api.get("/cubes/:cube", read("One cube", Cube, ofCube), ({ params }) => cube(params));
  api.get(
    "/cubes/:cube/measures",
    read("Its measures", Type.Array(Measure), ofCube),
    ({ params }) => cube(params).measures,
  );
  api.get(
    "/cubes/:cube/dimensions",
    read("Its dimensions", Type.Array(Dimension), ofCube),
    ({ params }) => cube(params).dimensions,
  );
  api.get("/cubes/:cube/dimensions/:dimension", read("One dimension", Dimension, ofDimension), ({ params }) =>
    dimension(params),
  );
  api.get(
    "/cubes/:cube/dimensions/:dimension/levels",
    read("Its levels", Type.Array(Level), ofDimension),
    ({ params }) => dimension(params).levels,
  );
  api.get(
    "/cubes/:cube/members",
    read("A page of the members under a parent", MemberPage, { ...ofCube, querystring: MemberQuery }),
    ({ params, query }, reply) => {
      const { parent, offset, limit, ...search } = query;
      const page = { offset: Number(offset ?? 0), limit: limit === undefined ? undefined : Number(limit) };
      return warehouse.members(parent, { ...search, ...page, cube: params.cube, signal: cancellation(reply) });
    },
  );
}
