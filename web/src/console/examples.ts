/** Each runs on any warehouse, on either engine. */
export const EXAMPLES = {
  sql: {
    "Bytes by service": `SELECT protocol, port, service, sum(bytes) AS bytes, sum(packets) AS packets
FROM traffic
GROUP BY protocol, port, service
ORDER BY bytes DESC
LIMIT 20`,
    "The largest conversations": `SELECT src, dst, service, sum(bytes) AS bytes
FROM traffic
GROUP BY src, dst, service
ORDER BY bytes DESC
LIMIT 50`,
    "The busiest moments": `SELECT time, sensor, interface, sum(bytes) AS bytes
FROM traffic
GROUP BY time, sensor, interface
ORDER BY bytes DESC
LIMIT 20`,
    "Drops by link": `SELECT sensor, interface, sum(delivered) AS delivered, sum(dropped) AS dropped
FROM capture_counters
GROUP BY sensor, interface
ORDER BY sensor, interface`,
    "The columns of traffic": "SELECT * FROM traffic LIMIT 10",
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
