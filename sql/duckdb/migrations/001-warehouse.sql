-- The file is attached as `warehouse`. No coordinate is NULL: a missing value is stored as one past the largest
-- real one, so that every member is a plain range of keys.

-- format_version, settings and last_load, each as JSON.
CREATE TABLE warehouse.wirecube (key VARCHAR NOT NULL, value VARCHAR NOT NULL);

-- Sensor and interface names. Ids count from 0 and are never reused.
CREATE TABLE warehouse.names (id UINTEGER NOT NULL, name VARCHAR NOT NULL);

CREATE TABLE warehouse.loads (
  id UINTEGER NOT NULL,
  content_bytes UBIGINT NOT NULL,
  -- 0 for the many small loads of a live capture, which no later file can continue.
  may_grow UTINYINT NOT NULL,
  -- A hash of the first bytes, which finds the loads that a file may repeat or continue.
  head VARCHAR NOT NULL,
  -- JSON: the hash of the whole content, and the labels that it was loaded under.
  identity VARCHAR NOT NULL,
  -- JSON: what `wirecube loads` shows.
  summary VARCHAR NOT NULL
);

-- When each load saw each interface, in seconds since 1970.
CREATE TABLE warehouse.spans (
  load_id UINTEGER NOT NULL,
  sensor UINTEGER NOT NULL,
  interface UINTEGER NOT NULL,
  first_bucket DOUBLE NOT NULL,
  last_bucket DOUBLE NOT NULL,
  covered_from DOUBLE NOT NULL,
  covered_to DOUBLE NOT NULL,
  bits_per_second DOUBLE
);

-- Rows are only appended, each with cells = 1. Where rows turn out to share an atomic cell, the later load adds a row
-- with no traffic and a negative count, so that `cells` sums to 1 for that cell as of any load. A row whose addresses
-- have expired stands for several cells, and counts them.
CREATE TABLE warehouse.traffic_facts (
  load_id UINTEGER NOT NULL,
  time TIMESTAMP NOT NULL,
  sensor UINTEGER NOT NULL,
  interface UINTEGER NOT NULL,
  queue UBIGINT NOT NULL,
  direction UTINYINT NOT NULL, -- in, out, unknown
  vlan USMALLINT NOT NULL,
  network UTINYINT NOT NULL, -- IPv4, IPv6, ARP, other
  protocol USMALLINT NOT NULL,
  port UINTEGER NOT NULL,
  src_family UTINYINT NOT NULL, -- IPv4, IPv6, expired, missing
  src_high UBIGINT NOT NULL,
  src_low UBIGINT NOT NULL,
  dst_family UTINYINT NOT NULL,
  dst_high UBIGINT NOT NULL,
  dst_low UBIGINT NOT NULL,
  packets BIGINT NOT NULL,
  bytes BIGINT NOT NULL,
  captured_bytes BIGINT NOT NULL,
  cells INTEGER NOT NULL
);

-- The buckets in which a load may repeat coordinates. Only these need regrouping to give one row per atomic cell.
CREATE TABLE warehouse.shared_buckets (load_id UINTEGER NOT NULL, time TIMESTAMP NOT NULL);

-- Roll-ups: each load's facts, summed to a period and fewer dimensions.
CREATE TABLE warehouse.traffic_hours AS
SELECT load_id, time, sensor, interface, queue, direction, vlan, network, protocol, port,
  packets, bytes, captured_bytes, cells::BIGINT AS cells
FROM warehouse.traffic_facts;
CREATE TABLE warehouse.traffic_days AS SELECT * FROM warehouse.traffic_hours;
CREATE TABLE warehouse.traffic_months AS SELECT * FROM warehouse.traffic_hours;
CREATE TABLE warehouse.service_hours AS SELECT * EXCLUDE (direction, vlan, network) FROM warehouse.traffic_hours;
-- Five minutes each, as rates need.
CREATE TABLE warehouse.link_buckets AS SELECT * EXCLUDE (vlan, network, protocol, port) FROM warehouse.traffic_hours;

-- The entries of each capture's tuple sketches: a row for each sampled flow in each atomic cell that it touched.
CREATE TABLE warehouse.flow_samples AS
SELECT * EXCLUDE (packets, bytes, captured_bytes, cells), 0::UBIGINT AS hash, packets, bytes FROM warehouse.traffic_facts;

-- Each hour of an interface that a capture saw. All of its flows with a hash below theta are sampled.
CREATE TABLE warehouse.flow_thetas AS
SELECT load_id, time, sensor, interface, 0::UBIGINT AS theta FROM warehouse.traffic_facts;

-- The points of that hour's density sketch: bytes, and seconds since the packet before. `lot` is random, from 0 to 1.
CREATE TABLE warehouse.packet_samples AS
SELECT load_id, time, sensor, interface, 0::DOUBLE AS size, 0::DOUBLE AS gap, 0::DOUBLE AS weight, 0::DOUBLE AS lot
FROM warehouse.traffic_facts;

-- Increments. `run` tells the runs of a capture tool within one load apart.
CREATE TABLE warehouse.counter_facts (
  load_id UINTEGER NOT NULL,
  run UINTEGER NOT NULL,
  time TIMESTAMP NOT NULL,
  sensor UINTEGER NOT NULL,
  interface UINTEGER NOT NULL,
  queue UBIGINT NOT NULL,
  received BIGINT,
  delivered BIGINT,
  dropped BIGINT,
  filtered BIGINT,
  no_buffer BIGINT,
  ring_full BIGINT
);

-- A run's final figures, by which a tool's closing lines are matched with its own pcapng.
CREATE TABLE warehouse.counter_runs (
  load_id UINTEGER NOT NULL,
  run UINTEGER NOT NULL,
  origin VARCHAR NOT NULL,
  figures VARCHAR NOT NULL
);

-- The capacities that users have set.
CREATE TABLE warehouse.capacities (sensor UINTEGER NOT NULL, interface UINTEGER NOT NULL, bits_per_second DOUBLE NOT NULL);

-- What an edit adds to each atomic cell, where no rule can express it.
CREATE TABLE warehouse.step_amounts AS
SELECT 0::UBIGINT AS id, * EXCLUDE (load_id, packets, bytes, captured_bytes, cells), 0::DOUBLE AS amount
FROM warehouse.traffic_facts;

-- A scenario is its events, as JSON, in the order of their versions.
CREATE TABLE warehouse.scenario_events (scenario VARCHAR NOT NULL, version UINTEGER NOT NULL, event VARCHAR NOT NULL);

-- Who may use the server. `hash` is the secret's SHA-256, and the times are ISO 8601.
CREATE TABLE warehouse.tokens (
  name VARCHAR NOT NULL,
  role VARCHAR NOT NULL,
  hash VARCHAR NOT NULL,
  created_at VARCHAR NOT NULL,
  revoked_at VARCHAR
);
