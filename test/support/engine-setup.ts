// Starts the engine that the project is named after, for the store suite.
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";
import { startChdb } from "./chdb.js";

export default async function setUp(project) {
  const { template, stop } = await (project.name === "chdb" ? startChdb() : startCluster());
  project.provide("engine", template);
  return stop;
}
