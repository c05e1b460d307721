-- Turn stored numbers into the views' text. They index lists instead of joining tables, because the engine drops an
-- unused expression from a query but keeps an unused join.

CREATE MACRO name_of(id) AS getvariable('names')[id + 1];

CREATE MACRO ipv4_text(a) AS concat(a >> 24 & 255, '.', a >> 16 & 255, '.', a >> 8 & 255, '.', a & 255);

CREATE MACRO hex_groups(a) AS printf('%x:%x:%x:%x', a >> 48, a >> 32 & 65535, a >> 16 & 65535, a & 65535);

-- RFC 5952: the first of the longest runs of two or more zero groups becomes "::".
CREATE MACRO shorten_zeros(g) AS regexp_replace(
  CASE
    WHEN contains(g, ':0:0:0:0:0:0:0:0:') THEN '::'
    WHEN contains(g, ':0:0:0:0:0:0:0:') THEN replace(g, ':0:0:0:0:0:0:0:', '::')
    WHEN contains(g, ':0:0:0:0:0:0:') THEN replace(g, ':0:0:0:0:0:0:', '::')
    WHEN contains(g, ':0:0:0:0:0:') THEN replace(g, ':0:0:0:0:0:', '::')
    WHEN contains(g, ':0:0:0:0:') THEN replace(g, ':0:0:0:0:', '::')
    WHEN contains(g, ':0:0:0:') THEN regexp_replace(g, ':0:0:0:', '::')
    ELSE regexp_replace(g, ':0:0:', '::')
  END,
  '^:([^:])|([^:]):$', '\1\2', 'g'
);

CREATE MACRO address_text(family, high, low) AS CASE
  WHEN family = 0 THEN ipv4_text(low)
  WHEN family = 2 THEN '(expired)'
  WHEN family = 3 THEN NULL
  WHEN high = 0 AND low >> 32 = 65535 THEN '::ffff:' || ipv4_text(low)
  WHEN high = 0 AND low BETWEEN 65536 AND 4294967295 THEN '::' || ipv4_text(low)
  -- Through a list, since a macro's argument is bound anew at each of its uses.
  ELSE list_transform([concat(':', hex_groups(high), ':', hex_groups(low), ':')], lambda g: shorten_zeros(g))[1]
END;

-- For users, since the engine's own INET is an extension that cannot be installed here.
CREATE MACRO ipv4_bits(a) AS array_to_string(list_transform(string_split(a, '.'), lambda n: bin(256 + n::UTINYINT)[2:]), '');

CREATE MACRO groups_bits(a) AS coalesce(array_to_string(list_transform(
  list_filter(string_split(a, ':'), lambda g: g <> ''),
  lambda g: CASE WHEN contains(g, '.') THEN ipv4_bits(g) ELSE bin(65536 + ('0x' || g)::USMALLINT)[2:] END), ''), '');

CREATE MACRO address_bits(a) AS CASE
  WHEN contains(a, '::') THEN list_transform(
    [groups_bits(split_part(a, '::', 2))],
    lambda tail: (groups_bits(split_part(a, '::', 1)) || bin(340282366920938463463374607431768211455::UHUGEINT).replace('1', '0'))[:128 - len(tail)] || tail)[1]
  WHEN contains(a, ':') THEN groups_bits(a)
  WHEN contains(a, '.') THEN ipv4_bits(a)
END;

CREATE MACRO in_subnet(address, prefix) AS list_transform(
  [{'network': address_bits(split_part(prefix, '/', 1)), 'bits': try_cast(split_part(prefix, '/', 2) AS UTINYINT), 'own': address_bits(address)}],
  lambda p: CASE
    WHEN prefix IS NULL THEN NULL
    WHEN NOT coalesce(len(p.network) IN (32, 128) AND p.bits <= len(p.network), false)
      THEN error(prefix || ' is no prefix. Write it like 10.1.0.0/16.')
    ELSE len(p.own) = len(p.network) AND left(p.own, p.bits) = left(p.network, p.bits)
  END)[1];
