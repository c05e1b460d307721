-- Each statement runs on every shard, and may run again after a crash. Those for Distributed tables are left out where
-- there is no cluster. The columns mean what they do in sql/duckdb, and `time` is seconds since 1970, since DateTime ends
-- in 2106. `write_id` is the change that added a row, which counts only once the journal has that change's commit.

-- The shard's own number and the last change that reached it, by which the cluster is checked.
CREATE TABLE IF NOT EXISTS {database}.wc_shard (number UInt32, write_id UInt64)
ENGINE = ReplacingMergeTree(write_id) ORDER BY number {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_shard_all AS {database}.wc_shard
ENGINE = Distributed({cluster}, {database}, wc_shard, number);

-- When each host last had the warehouse open.
CREATE TABLE IF NOT EXISTS {database}.wc_heartbeats (host_id String, host String, time DateTime DEFAULT now())
ENGINE = ReplacingMergeTree(time) ORDER BY host_id;

CREATE TABLE IF NOT EXISTS {database}.wc_names (id UInt32, name String, write_id UInt64)
ENGINE = MergeTree ORDER BY id {durable};

CREATE TABLE IF NOT EXISTS {database}.wc_loads (
  id UInt32, content_bytes UInt64, may_grow UInt8, head String, identity String, summary String, write_id UInt64
) ENGINE = MergeTree ORDER BY id {durable};

CREATE TABLE IF NOT EXISTS {database}.wc_counter_runs (
  load_id UInt32, run UInt32, origin String, figures String, write_id UInt64
) ENGINE = MergeTree ORDER BY load_id {durable};

CREATE TABLE IF NOT EXISTS {database}.wc_spans (
  load_id UInt32, sensor UInt32, interface UInt32, first_bucket Float64, last_bucket Float64,
  covered_from Float64, covered_to Float64, bits_per_second Nullable(Float64), write_id UInt64
) ENGINE = MergeTree ORDER BY load_id {durable};

-- A partition is 30 days. The shard follows from a cell's coordinates without its time, so a cell stays on one shard
-- with its samples, its planned amounts, and its copies in other periods.
CREATE TABLE IF NOT EXISTS {database}.wc_traffic_facts (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64,
  direction UInt8, vlan UInt16, network UInt8, protocol UInt16, port UInt32,
  src_family UInt8, src_high UInt64, src_low UInt64, dst_family UInt8, dst_high UInt64, dst_low UInt64,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int32, write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_traffic_facts_all AS {database}.wc_traffic_facts
ENGINE = Distributed({cluster}, {database}, wc_traffic_facts, intHash64(
  sensor + interface + queue + port + src_high + src_low + 65599 * (dst_high + dst_low)));

CREATE TABLE IF NOT EXISTS {database}.wc_flow_samples (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64,
  direction UInt8, vlan UInt16, network UInt8, protocol UInt16, port UInt32,
  src_family UInt8, src_high UInt64, src_low UInt64, dst_family UInt8, dst_high UInt64, dst_low UInt64,
  hash UInt64, packets Int64, bytes Int64, write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_flow_samples_all AS {database}.wc_flow_samples
ENGINE = Distributed({cluster}, {database}, wc_flow_samples, intHash64(
  sensor + interface + queue + port + src_high + src_low + 65599 * (dst_high + dst_low)));

-- These rows count through the scenario events that name their id, so their `write_id` is 0.
CREATE TABLE IF NOT EXISTS {database}.wc_step_amounts (
  id UInt64, time Int64, sensor UInt32, interface UInt32, queue UInt64,
  direction UInt8, vlan UInt16, network UInt8, protocol UInt16, port UInt32,
  src_family UInt8, src_high UInt64, src_low UInt64, dst_family UInt8, dst_high UInt64, dst_low UInt64,
  amount Float64, write_id UInt64
) ENGINE = MergeTree ORDER BY (id, time) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_step_amounts_all AS {database}.wc_step_amounts
ENGINE = Distributed({cluster}, {database}, wc_step_amounts, intHash64(
  sensor + interface + queue + port + src_high + src_low + 65599 * (dst_high + dst_low)));

-- Its key is that of the tables above for a cell whose other coordinates are 0, as a counter's amounts are stored.
CREATE TABLE IF NOT EXISTS {database}.wc_counter_facts (
  load_id UInt32, run UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64,
  received Nullable(Int64), delivered Nullable(Int64), dropped Nullable(Int64),
  filtered Nullable(Int64), no_buffer Nullable(Int64), ring_full Nullable(Int64), write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_counter_facts_all AS {database}.wc_counter_facts
ENGINE = Distributed({cluster}, {database}, wc_counter_facts, intHash64(sensor + interface + queue));

CREATE TABLE IF NOT EXISTS {database}.wc_flow_thetas (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, theta UInt64, write_id UInt64
) ENGINE = MergeTree ORDER BY time {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_flow_thetas_all AS {database}.wc_flow_thetas
ENGINE = Distributed({cluster}, {database}, wc_flow_thetas, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_packet_samples (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32,
  size Float64, gap Float64, weight Float64, lot Float64, write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 2592000) ORDER BY time {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_packet_samples_all AS {database}.wc_packet_samples
ENGINE = Distributed({cluster}, {database}, wc_packet_samples, intHash64(time + interface));

-- Each shard works out the tables from here on from its own facts. A roll-up's partition is 360 days.
CREATE TABLE IF NOT EXISTS {database}.wc_shared_buckets (load_id UInt32, time Int64, write_id UInt64)
ENGINE = MergeTree ORDER BY time {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_shared_buckets_all AS {database}.wc_shared_buckets
ENGINE = Distributed({cluster}, {database}, wc_shared_buckets, load_id);

CREATE TABLE IF NOT EXISTS {database}.wc_traffic_hours (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64,
  direction UInt8, vlan UInt16, network UInt8, protocol UInt16, port UInt32,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64, write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 31104000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_traffic_hours_all AS {database}.wc_traffic_hours
ENGINE = Distributed({cluster}, {database}, wc_traffic_hours, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_traffic_days AS {database}.wc_traffic_hours;
CREATE TABLE IF NOT EXISTS {database}.wc_traffic_days_all AS {database}.wc_traffic_days
ENGINE = Distributed({cluster}, {database}, wc_traffic_days, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_traffic_months AS {database}.wc_traffic_hours;
CREATE TABLE IF NOT EXISTS {database}.wc_traffic_months_all AS {database}.wc_traffic_months
ENGINE = Distributed({cluster}, {database}, wc_traffic_months, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_service_hours (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, protocol UInt16, port UInt32,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64, write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 31104000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_service_hours_all AS {database}.wc_service_hours
ENGINE = Distributed({cluster}, {database}, wc_service_hours, intHash64(time + interface));

CREATE TABLE IF NOT EXISTS {database}.wc_link_buckets (
  load_id UInt32, time Int64, sensor UInt32, interface UInt32, queue UInt64, direction UInt8,
  packets Int64, bytes Int64, captured_bytes Int64, cells Int64, write_id UInt64
) ENGINE = MergeTree PARTITION BY intDiv(time, 31104000) ORDER BY (time, sensor, interface) {durable};
CREATE TABLE IF NOT EXISTS {database}.wc_link_buckets_all AS {database}.wc_link_buckets
ENGINE = Distributed({cluster}, {database}, wc_link_buckets, intHash64(time + interface));
