-- On the first shard only. Its name tells who has the warehouse open. Of the rows with one `number`, the last attempt counts.
CREATE TABLE {table} (number UInt64, attempt UInt64, record String) ENGINE = MergeTree ORDER BY number {durable}
