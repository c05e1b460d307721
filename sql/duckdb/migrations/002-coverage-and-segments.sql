-- When each load watched each link, in seconds since 1970. Where the two times are equal, it is that one instant.
CREATE TABLE warehouse.coverage (
  load_id UINTEGER NOT NULL,
  sensor UINTEGER NOT NULL,
  interface UINTEGER NOT NULL,
  source UTINYINT NOT NULL, -- a capture, an excerpt, rows of a table
  covered_from DOUBLE NOT NULL,
  covered_to DOUBLE NOT NULL,
  -- The length of the rows that it is made of, or 0.
  step DOUBLE NOT NULL,
  -- The most seconds from the start of a rate bucket to the end of one of the load's rows that has a timing.
  reach DOUBLE NOT NULL
);

-- For a row that lasts beyond its time's bucket: its length in seconds times 100,000, plus the seconds from `time` to
-- its start. Otherwise 0.
ALTER TABLE warehouse.traffic_facts ADD COLUMN timing BIGINT DEFAULT 0;
ALTER TABLE warehouse.link_buckets ADD COLUMN timing BIGINT DEFAULT 0;
ALTER TABLE warehouse.step_amounts ADD COLUMN timing BIGINT DEFAULT 0;

-- From here on, a roll-up's row sums several loads, and `load_id` is the last of them. The roll-ups hold the loads up to
-- the end of the last segment. `list` is the segments as JSON, and the highest version counts.
CREATE TABLE warehouse.segments (version UINTEGER NOT NULL, list VARCHAR NOT NULL);

-- The segments' coverage, in as few rows as tell the same.
CREATE TABLE warehouse.merged_coverage AS FROM warehouse.coverage;

DROP TABLE warehouse.traffic_hours;
DROP TABLE warehouse.service_hours;

-- The numbered columns are the hour's twelve rate buckets. One that has no rows is NULL.
CREATE TABLE warehouse.port_hours (
  load_id UINTEGER, time TIMESTAMP, sensor UINTEGER, interface UINTEGER, queue UBIGINT,
  direction UTINYINT, protocol USMALLINT, port UINTEGER,
  packets BIGINT, bytes BIGINT, captured_bytes BIGINT, cells BIGINT,
  bytes_0 BIGINT, bytes_1 BIGINT, bytes_2 BIGINT, bytes_3 BIGINT, bytes_4 BIGINT, bytes_5 BIGINT,
  bytes_6 BIGINT, bytes_7 BIGINT, bytes_8 BIGINT, bytes_9 BIGINT, bytes_10 BIGINT, bytes_11 BIGINT,
  cells_0 BIGINT, cells_1 BIGINT, cells_2 BIGINT, cells_3 BIGINT, cells_4 BIGINT, cells_5 BIGINT,
  cells_6 BIGINT, cells_7 BIGINT, cells_8 BIGINT, cells_9 BIGINT, cells_10 BIGINT, cells_11 BIGINT
);
CREATE TABLE warehouse.link_hours AS SELECT * EXCLUDE (protocol, port) FROM warehouse.port_hours;
CREATE TABLE warehouse.port_days AS SELECT * EXCLUDE (vlan, network) FROM warehouse.traffic_days LIMIT 0;

CREATE TABLE warehouse.source_months AS
SELECT * EXCLUDE (vlan, network, dst_family, dst_high, dst_low, cells, timing), cells::BIGINT AS cells
FROM warehouse.traffic_facts LIMIT 0;
CREATE TABLE warehouse.destination_months AS
SELECT * EXCLUDE (vlan, network, src_family, src_high, src_low, cells, timing), cells::BIGINT AS cells
FROM warehouse.traffic_facts LIMIT 0;

-- The number of the name that the link's exporter gave it, plus 1; otherwise 0.
ALTER TABLE warehouse.spans ADD COLUMN caption UINTEGER DEFAULT 0;
