-- `{cells}` has one row for each of the shard's atomic cells, of actuals or of the scenario.
SELECT
  {time} AS time,
  {names}[own_sensor + 1] AS sensor,
  {names}[own_interface + 1] AS interface,
  if(own_queue = 4294967296, NULL, toInt64(own_queue)) AS queue,
  own_received AS received,
  own_delivered AS delivered,
  own_dropped AS dropped,
  own_filtered AS filtered,
  own_no_buffer AS no_buffer,
  own_ring_full AS ring_full
FROM {cells}
