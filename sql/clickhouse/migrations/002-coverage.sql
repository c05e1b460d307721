-- The columns mean what they do in sql/duckdb. A column that is there already is passed over.
CREATE TABLE IF NOT EXISTS {database}.wc_coverage (
  load_id UInt32, sensor UInt32, interface UInt32, source UInt8,
  covered_from Float64, covered_to Float64, step Float64, reach Float64, write_id UInt64
) ENGINE = MergeTree ORDER BY covered_to {durable};

ALTER TABLE {database}.wc_traffic_facts ADD COLUMN timing Int64 AFTER cells;
ALTER TABLE {database}.wc_link_buckets ADD COLUMN timing Int64 AFTER cells;
ALTER TABLE {database}.wc_step_amounts ADD COLUMN timing Int64 AFTER amount;
-- Only where there is a {cluster}.
ALTER TABLE {database}.wc_traffic_facts_all ADD COLUMN timing Int64 AFTER cells;
-- Only where there is a {cluster}.
ALTER TABLE {database}.wc_link_buckets_all ADD COLUMN timing Int64 AFTER cells;
-- Only where there is a {cluster}.
ALTER TABLE {database}.wc_step_amounts_all ADD COLUMN timing Int64 AFTER amount;
