/** Zigzag varints hold 6 bits of a length in their first byte, and 7 in each further one. */
export function varintBytes(value: number): number {
  return value < 64 ? 1 : 1 + varintBytes(Math.floor(value / 128));
}

/** Bytes after their length. A null's length, -1, takes one byte, as 0 does. */
export function prefixed(bytes: number): number {
  return varintBytes(bytes) + bytes;
}
