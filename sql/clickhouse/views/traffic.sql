-- `{cells}` has one row for each of the shard's atomic cells, of actuals or of the scenario. `{named}` is what named_traffic adds.
SELECT
  {time} AS time,
  {names}[own_sensor + 1] AS sensor,
  {names}[own_interface + 1] AS interface,
  if(own_queue = 4294967296, NULL, toInt64(own_queue)) AS queue,
  ['in', 'out', 'unknown'][own_direction + 1] AS direction,
  if(own_vlan = 4096, NULL, toInt32(own_vlan)) AS vlan,
  ['IPv4', 'IPv6', 'ARP', 'other'][own_network + 1] AS network,
  nullIf({protocols}[own_protocol + 1], '') AS protocol,
  if(own_port = 65536, NULL, toInt32(own_port)) AS port,
  nullIf(transform(own_port * 512 + own_protocol, {service_ports}, {services}, ''), '') AS service,
  {src} AS src,
  {dst} AS dst,
  own_packets AS packets,
  own_bytes AS bytes,
  own_captured_bytes AS captured_bytes{named}
FROM {cells}
