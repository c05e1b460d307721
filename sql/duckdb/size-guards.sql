-- The engine does not count a value that a function is making against its memory limit. These stand in front of the
-- functions that make a value far larger than their arguments. A statement gets only those that it needs.

CREATE TEMP MACRO guarded(size, value) AS
  CASE WHEN size > getvariable('largest_value') THEN error('The value is too large') ELSE value END;

CREATE TEMP MACRO repeat(value, times) AS list_transform(
  [{'v': value, 'n': times::BIGINT}],
  lambda guarded_row: system.main.repeat(guarded_row['v'], guarded(strlen(guarded_row['v']::VARCHAR)::DOUBLE * guarded_row['n'], guarded_row['n']))
)[1];

CREATE TEMP MACRO lpad(value, size, padding) AS system.main.lpad(value, guarded(size::DOUBLE, size), padding);

CREATE TEMP MACRO rpad(value, size, padding) AS system.main.rpad(value, guarded(size::DOUBLE, size), padding);

CREATE TEMP MACRO bitstring(value, size) AS system.main.bitstring(value, guarded(size::DOUBLE / 8, size));

CREATE TEMP MACRO list_resize(value, size) AS system.main.list_resize(value, guarded(8 * size::DOUBLE, size)),
  (value, size, padding) AS system.main.list_resize(value, guarded(8 * size::DOUBLE, size), padding);

CREATE TEMP MACRO array_resize(value, size) AS system.main.list_resize(value, guarded(8 * size::DOUBLE, size)),
  (value, size, padding) AS system.main.list_resize(value, guarded(8 * size::DOUBLE, size), padding);

-- Numbers, times and intervals alike, from their text.
CREATE TEMP MACRO guarded_number(value) AS coalesce(
  try_cast(value::VARCHAR AS DOUBLE), epoch(try_cast(value::VARCHAR AS TIMESTAMP)), epoch(try_cast(value::VARCHAR AS INTERVAL))
);

-- A series is mostly made once, to be unnested, so it may be 64 times as large as other values.
CREATE TEMP MACRO guarded_start(start, stop, step) AS guarded(
  (guarded_number(stop) - guarded_number(start)) / nullif(guarded_number(step), 0) / 8, start
);

CREATE TEMP MACRO range(stop) AS system.main.range(guarded_start(0, stop, 1), stop),
  (start, stop) AS system.main.range(guarded_start(start, stop, 1), stop),
  (start, stop, step) AS system.main.range(guarded_start(start, stop, step), stop, step);

CREATE TEMP MACRO generate_series(stop) AS system.main.generate_series(guarded_start(0, stop, 1), stop),
  (start, stop) AS system.main.generate_series(guarded_start(start, stop, 1), stop),
  (start, stop, step) AS system.main.generate_series(guarded_start(start, stop, step), stop, step);

CREATE TEMP MACRO replace(value, old, new) AS list_transform(
  [{'v': value::VARCHAR, 'old': old::VARCHAR, 'new': new::VARCHAR}],
  lambda guarded_row: system.main.replace(guarded_row['v'], guarded_row['old'], guarded(
    (strlen(guarded_row['v']) - strlen(system.main.replace(guarded_row['v'], guarded_row['old'], ''))) / greatest(strlen(guarded_row['old']), 1) * (strlen(guarded_row['new']) - strlen(guarded_row['old'])),
    guarded_row['new']
  ))
)[1];
