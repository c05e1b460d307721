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
