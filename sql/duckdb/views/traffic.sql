-- `{view}_cells` has one row per atomic cell, of actuals or of the scenario. `{named}` is what named_traffic adds.
CREATE TEMP VIEW {view} AS
SELECT
  time,
  name_of(sensor) AS sensor,
  name_of(interface) AS interface,
  nullif(queue, 4294967296)::BIGINT AS queue,
  ['in', 'out', 'unknown'][direction + 1] AS direction,
  nullif(vlan, 4096)::INTEGER AS vlan,
  ['IPv4', 'IPv6', 'ARP', 'other'][network + 1] AS network,
  getvariable('protocols')[c.protocol + 1] AS protocol,
  nullif(c.port, 65536)::INTEGER AS port,
  getvariable('services')[list_position(getvariable('service_ports'), c.port::INTEGER * 512 + c.protocol)] AS service,
  address_text(src_family, src_high, src_low) AS src,
  address_text(dst_family, dst_high, dst_low) AS dst,
  packets,
  bytes,
  captured_bytes{named}
FROM {view}_cells AS c;
