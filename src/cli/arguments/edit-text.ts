import type { Edit } from "../../allocation/edit.js";
import { type AllocationPolicy, POLICIES } from "../../allocation/policy.js";
import { parseShorthand } from "../../allocation/shorthand.js";
import { P95 } from "../../cube/measures.js";
import { WirecubeError } from "../../errors.js";
import { quoted } from "../../ingest/bad-input.js";
import { Convention, type DecimalMark } from "../../ingest/tables/values/convention.js";
import { NumberParser } from "../../ingest/tables/values/counts.js";
import type { CubeDescription } from "../../warehouse/reports/metadata.js";
import { memberOf, tupleNames } from "./members.js";

/** An edit as it is typed on the command line or in a sheet. */
export interface EditText {
  readonly value: string;
  readonly measure?: string;
  readonly policy?: string;
  readonly weight?: string;
  readonly hold?: readonly string[];
  readonly like?: string;
  readonly from?: string;
}

const RATES: Readonly<Record<string, string>> = {
  mean: "Bits per Second",
  peak: "Peak Bits per Second",
  p95: P95.name,
};

/** What to tell someone who may have meant the traffic. */
export function noteOn({ measure, value }: Edit, typed: Pick<EditText, "measure">): string | undefined {
  const isChange = typeof value === "string" && parseShorthand(value)?.isChange;
  return measure === "Capacity" && typed.measure === undefined && isChange
    ? `${value} changes the capacity, not the traffic. For the traffic, give the measure p95, peak or mean (--measure p95). To go without this warning, give the measure capacity.`
    : undefined;
}

/** Takes a policy in any case and with hyphens, or by its first word. */
function policyOf(text: string): AllocationPolicy {
  const name = text.trim().toUpperCase().replace(/[- ]/g, "_").replace(/^USE_/, "");
  const policy = POLICIES.find((each) => each === name || each === `${name}_ALLOCATION`);
  if (policy) return policy;
  throw new WirecubeError(
    "invalid_argument",
    `There is no policy ${quoted(text)}. Use one of ${POLICIES.join(", ").toLowerCase().replaceAll("_", "-")}.`,
  );
}

/** A sign makes a plain number a change too. Anything that does not start with a number is MDX. */
function valueIn(text: string, decimal: DecimalMark): Edit["value"] {
  const [, sign = "", digits, suffix = ""] =
    /^([+-]?) ?([.,]?\d(?:[\d.,'’\s]*\d)?(?:e[+-]?\d+)?)\s*([a-z/%]*)$/i.exec(text.trim()) ?? [];
  if (digits === undefined) return text;
  const number = new NumberParser(
    Convention.decimalMark(decimal, () => ""),
    () => {},
  ).parse(digits, "the value");
  const written = (value: number) => value.toLocaleString("en", { useGrouping: false, maximumFractionDigits: 20 });
  const plain = written(number);
  // A change needs a unit to be told from MDX, and a prefix alone fits any measure.
  if (suffix === "") return sign ? `${sign}${written(number / 1000)}k` : number;
  if (parseShorthand(plain + suffix) === undefined) {
    throw new WirecubeError(
      "invalid_argument",
      `${quoted(text)} is not a value. Write it like 1500, 2.5TB, 25G, +40% or -500MB.`,
    );
  }
  return sign + plain + suffix;
}

export function editOf(
  cube: CubeDescription,
  members: readonly string[],
  typed: EditText,
  decimal: DecimalMark = "point",
): Edit {
  const value = valueIn(typed.value, decimal);
  const shorthand = typeof value === "string" ? parseShorthand(value) : undefined;
  const isCapacity = shorthand?.unit === "bitsPerSecond" || typed.from !== undefined;
  const isOfLink =
    cube.name === "Traffic" && members.length > 0 && members.every((name) => /^\[interface\]/i.test(name));
  if (isOfLink && shorthand && !shorthand.isChange && (shorthand.unit ?? typed.measure ?? typed.from) === undefined) {
    throw new WirecubeError(
      "invalid_argument",
      `${value} could be the interface's bytes or its capacity. Write ${value}B or ${value}bit/s.`,
    );
  }
  const rate = Object.entries(RATES).find(([name]) => name === typed.measure?.toLowerCase());
  // A period starts with its year, and has no slash.
  const original = (text: string) => memberOf(cube, /^\d[^/]*$/.test(text) ? "Time" : "Interface", text);
  return {
    cube: cube.name,
    measure: rate?.[1] ?? typed.measure ?? (cube.name === "Capture" ? "Dropped" : isCapacity ? "Capacity" : "Bytes"),
    members,
    value,
    policy: typed.policy === undefined ? undefined : policyOf(typed.policy),
    weight: typed.weight,
    hold: typed.hold?.map((tuple) => tupleNames(cube, tuple)),
    like: typed.like === undefined ? undefined : original(typed.like),
    from: typed.from === undefined ? undefined : memberOf(cube, "Time", typed.from),
  };
}
