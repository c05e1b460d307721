import type { LinkChange } from "../../cube/groups/link-list.js";
import type { Network } from "../../cube/groups/lists.js";
import { defined } from "../../errors.js";
import { badInput, quoted } from "../../ingest/bad-input.js";
import type { DateOrder, DecimalMark } from "../../ingest/tables/values/convention.js";
import { checkEach } from "../../warehouse/lists/entries.js";
import { checkedLinks } from "../../warehouse/lists/links.js";
import { changedNetworks } from "../../warehouse/lists/networks.js";
import { withFile } from "../io/sheet.js";
import { type ListKind, listIn } from "./list-file.js";
import { SheetPeriods } from "./sheet-periods.js";

export interface ImportOptions {
  readonly encoding?: string;
  readonly dateOrder?: DateOrder;
}

export interface Imported<Entry> {
  readonly entries: readonly Entry[];
  readonly warnings: readonly string[];
}

const NETWORKS: ListKind<"prefix" | "address" | "mask" | "last" | "site" | "region" | "status"> = {
  holds: "networks",
  needs: "the columns prefix and site",
  columns: {
    prefix: [
      "prefix",
      "cidr",
      "subnet",
      "network",
      "iprange",
      "range",
      "startaddress",
      "startip",
      "start",
      "networkaddress",
      "address",
      "ip",
    ],
    address: ["network", "networkaddress", "subnet", "address", "ip"],
    mask: [
      "netmask",
      "subnetmask",
      "mask",
      "maskbits",
      "masklength",
      "prefixlength",
      "prefixlen",
      "length",
      "len",
      "bits",
    ],
    last: ["endaddress", "endip", "end", "lastaddress", "lastip", "last", "to"],
    site: ["site", "sitename", "scope", "location", "office"],
    region: ["region", "siteregion"],
    status: ["status"],
  },
  required: ["prefix", "site"],
};

const LINKS: ListKind<"sensor" | "interface" | "name" | "group" | "capacity" | "from"> = {
  holds: "links",
  needs: "the columns sensor and interface",
  columns: {
    sensor: ["sensor", "device", "router", "host", "hostname", "exporter"],
    interface: ["interface", "ifname", "port"],
    name: ["name", "linkname", "link", "ifalias", "alias", "description"],
    group: ["group", "linkgroup"],
    capacity: ["capacity", "bandwidth", "speed"].flatMap((name) =>
      ["", "bps", "kbps", "mbps", "gbps"].map((unit) => name + unit),
    ),
    from: ["from", "validfrom", "since", "date"],
  },
  required: ["sensor", "interface"],
  amount: "capacity",
};

/** No link is this slow, so a plain number below it most likely lacks its unit. */
const SLOWEST_LINK = 500_000;

const ONLY_HOSTS =
  "Each row is read as a single address. If they are networks, name the column of their lengths netmask, and import it again.";

/** Its second part may have a column of its own, even one named prefix. */
function prefixText({
  prefix = "",
  address,
  mask,
  last,
}: Partial<Record<"prefix" | "address" | "mask" | "last", string>>): string {
  if (address && /^\/?\d+$/.test(prefix)) return `${address}/${prefix.replace("/", "")}`;
  if (prefix.includes("/")) return prefix;
  return last ? `${prefix}-${last}` : mask ? `${prefix}/${mask.replace("/", "")}` : prefix;
}

export function readNetworks(path: string, { encoding }: ImportOptions = {}): Promise<Imported<Network>> {
  return withFile(path, async (bytes) => {
    const { header, rows: all, warning } = await listIn(bytes, NETWORKS, encoding);
    // An address manager lists containers and reserves too, which are at no site.
    const rows = header.status ? all.filter(({ site }) => site) : all;
    if (rows.length === 0) throw badInput("none of its prefixes has a site. Fill them in.");
    const changes = rows.map(({ site = "", region, ...row }) => ({ prefix: prefixText(row), site, region }));
    const areHosts = changes.every(({ prefix }) => /^[\da-f.:]+$/i.test(prefix));
    const skipped = all.length - rows.length;
    return {
      entries: changedNetworks([], changes, (index) => defined(rows[index]).place),
      warnings: [
        warning ?? [],
        areHosts ? ONLY_HOSTS : [],
        skipped > 0 ? `Left out for having no site: ${skipped} of its prefixes.` : [],
      ].flat(),
    };
  });
}

/** With a point for its decimal mark, no other marks, and the column's unit unless it has its own. */
function capacityText(written: string, decimal: DecimalMark, unit: string): string {
  const [, digits, own] = /^([\d.,'’\s]*\d)\s*(\D.*)?$/.exec(written.normalize("NFKC")) ?? [];
  if (digits === undefined || /^e[+-]?\d+$/i.test(own ?? ""))
    return `${Number(written.replace(",", ".")) || written}${digits ? unit : ""}`;
  if (decimal === "comma" && /^\d{1,3}\.\d{3}$/.test(digits) && !digits.endsWith("000"))
    throw badInput(
      `the point in ${quoted(written)} may mark decimals or thousands. Write it with a comma, or with neither.`,
    );
  const grouping = decimal === "comma" ? /[.'’\s](?=\d{3}(?!\d))/g : /[,'’\s](?=\d{3}(?!\d))/g;
  return digits.replace(grouping, "").replace(",", ".") + (own ?? unit);
}

export function readLinks(path: string, { encoding, dateOrder }: ImportOptions = {}): Promise<Imported<LinkChange>> {
  return withFile(path, async (bytes) => {
    const { header, rows, decimal, warning } = await listIn(bytes, LINKS, encoding);
    // In brackets, or at the end of its name. It is checked with each capacity.
    const [, bracketed, ending = ""] = /[([]\s*(?:in )?(.*?)\s*[)\]]|([kmgt]?bps)$/i.exec(header.capacity ?? "") ?? [];
    const unit = bracketed ?? ending;
    const placeOf = (index: number) => defined(rows[index]).place;
    const days = new SheetPeriods(
      ["Day"],
      rows.flatMap(({ from }) => from ?? []),
      dateOrder,
    );
    const updates = checkEach(rows, placeOf, ({ sensor = "", interface: port = "", name, group, capacity, from }) => ({
      ...{ sensor, interface: port, name, group },
      from: from && days.name(from, "Day"),
      capacity: capacity && capacityText(capacity, decimal, unit),
    }));
    const slow = updates.findIndex(({ capacity }) => Number(capacity) < SLOWEST_LINK);
    const doubt = () =>
      `${placeOf(slow)}: the capacity ${updates[slow]?.capacity} is read as bits per second. If that is wrong, name the column such as capacity (Mbit/s), and import it again.`;
    return {
      entries: checkedLinks(updates, placeOf),
      warnings: [warning ?? [], days.warnings, slow < 0 ? [] : doubt()].flat(),
    };
  });
}
