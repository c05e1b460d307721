-- The columns mean what they do in sql/duckdb. A column that is there already is passed over.
CREATE TABLE IF NOT EXISTS {database}.wc_coverage (
  load_id UInt32, sensor UInt32, interface UInt32, source UInt8,
  covered_from Float64, covered_to Float64, step Float64, reach Float64, write_id UInt64
) ENGINE = MergeTree ORDER BY covered_to {durable};

ALTER TABLE {database}.wc_spans ADD COLUMN caption UInt32 AFTER bits_per_second;
ALTER TABLE {database}.wc_traffic_facts ADD COLUMN timing Int64 AFTER cells;
ALTER TABLE {database}.wc_link_buckets ADD COLUMN timing Int64 AFTER cells;
ALTER TABLE {database}.wc_step_amounts ADD COLUMN timing Int64 AFTER amount;
-- Only where there is a {cluster}.
ALTER TABLE {database}.wc_traffic_facts_all ADD COLUMN timing Int64 AFTER cells;
-- Only where there is a {cluster}.
ALTER TABLE {database}.wc_link_buckets_all ADD COLUMN timing Int64 AFTER cells;
-- Only where there is a {cluster}.
ALTER TABLE {database}.wc_step_amounts_all ADD COLUMN timing Int64 AFTER amount;

CREATE TABLE IF NOT EXISTS {database}.wc_segments (version UInt32, list String, write_id UInt64)
ENGINE = MergeTree ORDER BY version {durable};

CREATE TABLE IF NOT EXISTS {database}.wc_merged_coverage AS {database}.wc_coverage;

-- A merge rewrites the parts that it touches, so these partitions are 30 days.
CREATE TABLE IF NOT EXISTS {database}.wc_port_hours (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, direction UInt8,
  protocol UInt16, port UInt32,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64,
  bytes_0 Nullable(Int64), bytes_1 Nullable(Int64), bytes_2 Nullable(Int64), bytes_3 Nullable(Int64),
  bytes_4 Nullable(Int64), bytes_5 Nullable(Int64), bytes_6 Nullable(Int64), bytes_7 Nullable(Int64),
  bytes_8 Nullable(Int64), bytes_9 Nullable(Int64), bytes_10 Nullable(Int64), bytes_11 Nullable(Int64),
  cells_0 Nullable(Int64), cells_1 Nullable(Int64), cells_2 Nullable(Int64), cells_3 Nullable(Int64),
  cells_4 Nullable(Int64), cells_5 Nullable(Int64), cells_6 Nullable(Int64), cells_7 Nullable(Int64),
  cells_8 Nullable(Int64), cells_9 Nullable(Int64), cells_10 Nullable(Int64), cells_11 Nullable(Int64),
  write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_port_hours_all AS {database}.wc_port_hours
ENGINE = Distributed({cluster}, {database}, wc_port_hours, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_link_hours (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, direction UInt8,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64,
  bytes_0 Nullable(Int64), bytes_1 Nullable(Int64), bytes_2 Nullable(Int64), bytes_3 Nullable(Int64),
  bytes_4 Nullable(Int64), bytes_5 Nullable(Int64), bytes_6 Nullable(Int64), bytes_7 Nullable(Int64),
  bytes_8 Nullable(Int64), bytes_9 Nullable(Int64), bytes_10 Nullable(Int64), bytes_11 Nullable(Int64),
  cells_0 Nullable(Int64), cells_1 Nullable(Int64), cells_2 Nullable(Int64), cells_3 Nullable(Int64),
  cells_4 Nullable(Int64), cells_5 Nullable(Int64), cells_6 Nullable(Int64), cells_7 Nullable(Int64),
  cells_8 Nullable(Int64), cells_9 Nullable(Int64), cells_10 Nullable(Int64), cells_11 Nullable(Int64),
  write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_link_hours_all AS {database}.wc_link_hours
ENGINE = Distributed({cluster}, {database}, wc_link_hours, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_port_days (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, direction UInt8,
  protocol UInt16, port UInt32, packets Int64, bytes Int64, captured_bytes Int64, cells Int64,
  write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_port_days_all AS {database}.wc_port_days
ENGINE = Distributed({cluster}, {database}, wc_port_days, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_source_months (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, direction UInt8,
  protocol UInt16, port UInt32, src_family UInt8, src_high UInt64, src_low UInt64,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64,
  write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_source_months_all AS {database}.wc_source_months
ENGINE = Distributed({cluster}, {database}, wc_source_months, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_destination_months (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, direction UInt8,
  protocol UInt16, port UInt32, dst_family UInt8, dst_high UInt64, dst_low UInt64,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64,
  write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_destination_months_all AS {database}.wc_destination_months
ENGINE = Distributed({cluster}, {database}, wc_destination_months, intHash64(time + interface));

DROP TABLE IF EXISTS {database}.wc_traffic_hours_all;
DROP TABLE IF EXISTS {database}.wc_traffic_hours;
DROP TABLE IF EXISTS {database}.wc_service_hours_all;
DROP TABLE IF EXISTS {database}.wc_service_hours;
