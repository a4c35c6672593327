// Checks for a programmer's mistakes, which throw. Wire data never comes here.

export function expect(holds: unknown, subject: string, expected: string): asserts holds {
  if (!holds) throw new TypeError(`trace-carrier: ${subject} must be ${expected}`);
}

/** Goes by the tag, since `instanceof` would refuse a value made by another copy of the library. */
export function expectInstance(value: unknown, subject: string, className: string): void {
  const tagged = value as { [Symbol.toStringTag]?: string } | undefined;
  if (tagged?.[Symbol.toStringTag] === className) return;
  throw new TypeError(`trace-carrier: ${subject} must be a ${className}`);
}

export function expectObject(value: unknown, subject: string): asserts value is object {
  expect(typeof value === 'object' && value !== null, subject, 'an object');
}

export function expectFunction(value: unknown, subject: string): void {
  expect(typeof value === 'function', subject, 'a function');
}

export function expectByteLimit(maxBytes: number): void {
  expect(typeof maxBytes === 'number' && maxBytes >= 0, 'maxBytes', 'a number, 0 or more');
}
