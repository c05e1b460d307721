// The links that edits name, of which some may be new, and those that they change.

import { refuse } from "../../allocation/allocate.js";
import type { LinkChange } from "../../allocation/edit.js";
import type { Step } from "../../allocation/step.js";
import type { Reading, Selection } from "../../cube/cell-request.js";
import { withoutNoise } from "../../cube/cell-request.js";
import { NONE } from "../../cube/dimension.js";
import { type Key, packKey, unpackKey } from "../../cube/keys.js";
import { INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { linkLabel, warningOn } from "../../cube/units.js";
import { defined } from "../../errors.js";
import type { Member } from "../members/member.js";
import { isUnknownMember } from "../members/name-resolver.js";
import { ALL } from "../members/stored-hierarchy.js";
import type { Query } from "../query.js";
import type { Assignment, NameNode, Node } from "../syntax/tree.js";
import type { Plan } from "./assignment.js";
import type { LinkTotals, Target } from "./target.js";

const REPORTED_LINKS = 3;
/** A link's two figures that are this close differ only by rounding. */
const ROUNDING = 1e-12;

const isNamed = (text: string | undefined, name: string) => text?.toLowerCase() === name.toLowerCase();
const isOfInterface = (node: Node | undefined): node is NameNode =>
  node?.kind === "name" && isNamed(node.segments[0]?.text, INTERFACE.name);

/** The name that may be a new link's: where a move goes, or what is to be like a link. */
export function mayBeNew(edit: Assignment | Plan): NameNode | undefined {
  if ("edit" in edit) return [edit.names.to].find(isOfInterface);
  const { target, like } = edit;
  return isOfInterface(like) ? (target.kind === "tuple" ? target.items : [target]).find(isOfInterface) : undefined;
}

/** A name like these would be taken for something else when the edit runs again. */
const isPlain = (name: string) => !["", ALL, NONE].some((own) => isNamed(name.trim(), own));

/** The sensor and the interface, as in `[Interface].[edge].[eth0]` or `[Interface].[edge/eth0]`; or else nothing. */
export function linkNames({ segments: [, ...path] }: NameNode): string[] {
  const [first] = path;
  const isLevel =
    path.length > 1 && first?.form !== "key" && INTERFACE.levels.some(({ name }) => isNamed(first?.text, name));
  const texts = path.slice(isLevel ? 1 : 0).map(({ text }) => text);
  const names = texts.length === 1 ? (/^(.*?)\/(.*)$/s.exec(`${texts[0]}`)?.slice(1) ?? []) : texts;
  return names.length === 2 && names.every(isPlain) ? names : [];
}

export function linkMember({ schema }: Query, key: Key, depth = LINK_LEVEL.depth): Member {
  const hierarchy = defined(schema.stored.find(({ dimension }) => dimension === INTERFACE));
  return hierarchy.member(defined(hierarchy.levels[depth]), key);
}

export function describeLink(query: Query, key: Key): Omit<LinkChange, "before" | "after"> {
  const { parent, name, caption } = linkMember(query, key);
  return { sensor: defined(parent).name, interface: name, caption };
}

export const labelOfLink = (query: Query, key: Key) => linkLabel(describeLink(query, key));

export const warningOnLinks = ({ query }: Target<unknown>, keys: readonly Key[], text: (names: string) => string) =>
  warningOn(
    keys.map((key) => describeLink(query, key)),
    text,
  );

/** Lets the name resolve though no data has it, and warns if that was needed. */
export async function admitNewLink(query: Query, name: NameNode): Promise<string[]> {
  const known = (node: NameNode) =>
    query.evaluator
      .settle(() => query.evaluator.member(node, query.evaluator.slicer))
      .catch((error) => (isUnknownMember(error) ? undefined : Promise.reject(error)));
  const { names, cells, signal } = query.environment;
  const [sensor = -1, link = -1] = linkNames(name).map((text) => names.indexOf(text));
  if (sensor < 0 || link < 0 || (await known(name))) return [];
  // The sensor may be written in another case.
  const [first] = name.segments;
  const { key: ofSensor, depth } =
    (await known({
      ...name,
      segments: [defined(first), { ...defined(first), text: defined(names[sensor]), form: "key" }],
    })) ?? {};
  const own = ofSensor !== undefined && depth === 1 ? defined(unpackKey(INTERFACE.columns, ofSensor)[0]) : sensor;
  const key = packKey(INTERFACE.columns, [own, link]);
  query.names.define(name, linkMember(query, key));
  const hint = (await cells.capacities(signal)).has(key) ? "" : " Give it a capacity to see how full it is.";
  return [`${labelOfLink(query, key)} is a new link.${hint}`];
}

/** The key of a member that must be a whole link. */
export function linkKeyOf({ level, key, uniqueName }: Member, what: string): Key {
  if (level.stored !== LINK_LEVEL)
    refuse(`${what} takes a link, such as [Interface].[edge].[eth0], not ${uniqueName}.`);
  return defined(key);
}

/** The reading's first value for each link that has it. */
export async function byLink(target: Target<unknown>, reading: Reading, where = target.where, except?: Selection) {
  const { keys, values } = await target.read({ where, except, groupBy: [LINK_LEVEL], reading });
  return new Map(defined(keys[0]).map((link, row) => [`${link}`, Number(values[0]?.[row] ?? 0)]));
}

export async function linkTotals(
  target: Target<unknown>,
  steps: readonly Step[],
  reading: Reading,
  where = target.where,
): Promise<LinkTotals[]> {
  const [before, after] = await Promise.all([target, target.after(steps)].map((own) => byLink(own, reading, where)));
  return [...new Set([...defined(before).keys(), ...defined(after).keys()])].map((link) => ({
    link: BigInt(link),
    before: before?.get(link) ?? 0,
    after: after?.get(link) ?? 0,
  }));
}

export function mostChanged(query: Query, links: readonly LinkTotals[]): LinkChange[] {
  // Rounded, so that links which change alike keep their order.
  const size = ({ before, after }: LinkTotals) => Number(Math.abs(after - before).toPrecision(9));
  return links
    .filter((own) => size(own) > ROUNDING * Math.abs(own.before))
    .sort((a, b) => size(b) - size(a) || Number(a.link - b.link))
    .slice(0, REPORTED_LINKS)
    .map(({ link, before, after }) => ({
      ...describeLink(query, link),
      before: withoutNoise(before),
      after: withoutNoise(after),
    }));
}
