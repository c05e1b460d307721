// Prints a made-up first quarter of 2026 on three links, hour by hour, as a CSV of cells.
const HOUR = 3_600_000;

/** Each link's Gbit/s by service, at the service's busiest hour as the year begins. */
const LINKS = {
  uplink: { https: 5.7, rsync: 0.5, dns: 0.1 },
  standby: { https: 0.55, rsync: 0.05, dns: 0.02 },
  storage: { https: 0.5, rsync: 7, dns: 0.01 },
};

/** A month's growth of HTTPS. The other services stay as they are. */
const GROWTH = { uplink: 0.06, standby: 0.02, storage: 0 };

/** Up to 2% either way, the same on each run. */
const noise = (day) => 1 + 0.02 * Math.sin(day ** 3);

const byDay = (hour) => (hour >= 9 && hour < 17 ? 1 : 0.2);
const SERVICES = {
  https: { key: "TCP,443", packetSize: 1000, share: byDay },
  rsync: { key: "TCP,873", packetSize: 1500, share: (hour) => (hour < 4 ? 1 : 0.1) },
  dns: { key: "UDP,53", packetSize: 120, share: byDay },
};

const lines = ["time,sensor,interface,direction,protocol,port,packets,bytes"];
for (let time = Date.UTC(2026, 0); time < Date.UTC(2026, 3); time += HOUR) {
  const date = new Date(time);
  const day = Math.floor((time - Date.UTC(2026, 0)) / HOUR / 24);
  for (const [link, peaks] of Object.entries(LINKS)) {
    for (const [service, { key, packetSize, share }] of Object.entries(SERVICES)) {
      const growth = service === "https" ? (1 + GROWTH[link]) ** (day / 30.4375) : 1;
      const bytes = Math.round((peaks[service] * growth * noise(day) * share(date.getUTCHours()) * 1e9 * 3600) / 8);
      lines.push(`${date.toISOString()},edge,${link},in,${key},${Math.round(bytes / packetSize)},${bytes}`);
    }
  }
}
console.log(lines.join("\n"));
