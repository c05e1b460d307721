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
