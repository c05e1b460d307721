-- The engine does not count a value that a function is making against its memory limit. These stand in front of the
-- functions that make a value far larger than their arguments. A statement gets only those that it names.

CREATE TEMP MACRO guarded(size, value) AS
  CASE WHEN size > getvariable('largest_value') THEN error('The value is too large') ELSE value END;

CREATE TEMP MACRO repeat(value, times) AS list_transform(
  [{'v': value, 'n': times::BIGINT}],
  lambda g: system.main.repeat(g.v, guarded(strlen(g.v::VARCHAR)::DOUBLE * g.n, g.n))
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

CREATE TEMP MACRO guarded_start(start, stop, step) AS guarded(
  getvariable('series_cost') * (guarded_number(stop) - guarded_number(start)) / nullif(guarded_number(step), 0), start
);

CREATE TEMP MACRO range(stop) AS system.main.range(guarded_start(0, stop, 1), stop),
  (start, stop) AS system.main.range(guarded_start(start, stop, 1), stop),
  (start, stop, step) AS system.main.range(guarded_start(start, stop, step), stop, step);

CREATE TEMP MACRO generate_series(stop) AS system.main.generate_series(guarded_start(0, stop, 1), stop),
  (start, stop) AS system.main.generate_series(guarded_start(start, stop, 1), stop),
  (start, stop, step) AS system.main.generate_series(guarded_start(start, stop, step), stop, step);

CREATE TEMP MACRO replace(value, old, new) AS list_transform(
  [{'v': value::VARCHAR, 'old': old::VARCHAR, 'new': new::VARCHAR}],
  lambda g: system.main.replace(g.v, g.old, guarded(
    (strlen(g.v) - strlen(system.main.replace(g.v, g.old, ''))) / greatest(strlen(g.old), 1) * (strlen(g.new) - strlen(g.old)),
    g.new
  ))
)[1];
