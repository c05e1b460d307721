-- The text of the address at `{end}`, which is src or dst.
nullIf(multiIf(
  own_{end}_family = 0, IPv4NumToString(toUInt32(own_{end}_low)),
  own_{end}_family = 1, IPv6NumToString(toFixedString(concat(
    reverse(toFixedString(reinterpretAsString(own_{end}_high), 8)),
    reverse(toFixedString(reinterpretAsString(own_{end}_low), 8))), 16)),
  own_{end}_family = 2, '(expired)',
  ''), '')
