/** Each runs on any warehouse. */
export const EXAMPLES = {
  sql: {
    "Bytes by service": `SELECT protocol, port, service, sum(bytes) AS bytes, sum(packets) AS packets
FROM traffic
GROUP BY ALL
ORDER BY bytes DESC
LIMIT 20`,
    "The largest conversations": `SELECT src, dst, service, sum(bytes) AS bytes
FROM traffic
GROUP BY ALL
ORDER BY bytes DESC
LIMIT 50`,
    "The busiest hours of each link": `SELECT sensor, interface, date_trunc('hour', time) AS hour, sum(bytes) AS bytes
FROM traffic
GROUP BY sensor, interface, hour
QUALIFY rank() OVER (PARTITION BY sensor, interface ORDER BY sum(bytes) DESC) <= 3
ORDER BY sensor, interface, bytes DESC`,
    "Drops by day": `SELECT time::DATE AS day, sensor, interface, sum(delivered) AS delivered, sum(dropped) AS dropped
FROM capture_counters
GROUP BY ALL
ORDER BY ALL`,
    "The columns of traffic": "DESCRIBE traffic",
  },
  mdx: {
    "Services by month": `SELECT NON EMPTY [Time].[Month].Members ON COLUMNS,
  TopCount([Protocol].[Port].Members, 10, [Measures].[Bytes]) ON ROWS
FROM [Traffic]
WHERE [Measures].[Bytes]`,
    "Growth from month to month": `WITH MEMBER [Measures].[Growth] AS
  [Measures].[Bytes] / ([Measures].[Bytes], [Time].CurrentMember.PrevMember) - 1,
  FORMAT_STRING = "0.0%"
SELECT {[Measures].[Bytes], [Measures].[Growth]} ON COLUMNS,
  NonEmpty([Time].[Month].Members) ON ROWS
FROM [Traffic]`,
    "Utilization in every scenario": `SELECT [Scenario].Members ON COLUMNS,
  [Interface].[Interface].Members ON ROWS
FROM [Traffic]
WHERE [Measures].[Utilization]`,
    "The largest atomic cells": `DRILLTHROUGH MAXROWS 100
SELECT FROM [Traffic] WHERE [Measures].[Bytes]`,
    "Plan 40% more (needs a scenario)": `UPDATE CUBE [Traffic]
SET [Measures].[Bytes] = [Measures].[Bytes] * 1.4
USE_WEIGHTED_ALLOCATION`,
  },
};
