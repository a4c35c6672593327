/** A zigzag varint holds the value's bits and one for its sign, 7 to a byte. */
export function varintBytes(value: number): number {
  const bits = 33 - Math.clz32(value);
  return ((bits + 6) / 7) | 0;
}

/** Bytes after their length. A null's length, -1, takes one byte, as 0 does. */
export function prefixed(bytes: number): number {
  return varintBytes(bytes) + bytes;
}
