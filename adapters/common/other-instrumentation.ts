import { warnOnce } from '../../src/kit.js';

/** Warns if OpenTelemetry's own instrumentation of this name has patched the method. */
export function warnIfInstrumented(client: object, method: string, name: string): void {
  if (!isPatched(client, method)) return;
  const instrumentation = `@opentelemetry/instrumentation-${name}`;
  warnOnce(
    `beside ${instrumentation}`,
    `${instrumentation} traces a client that trace-carrier traces too. Its messages get two ` +
      `spans each, and can go over the broker's limits. Turn it off, for example by adding ` +
      `${name} to OTEL_NODE_DISABLED_INSTRUMENTATIONS.`,
  );
}

/** OpenTelemetry marks its patches with `__wrapped`. One may be on a base class, under an override. */
function isPatched(object: object | null, method: string): boolean {
  if (object === null) return false;
  const value: unknown = Object.getOwnPropertyDescriptor(object, method)?.value;
  const isMarked = (value as { __wrapped?: unknown } | undefined)?.__wrapped === true;
  return isMarked || isPatched(Object.getPrototypeOf(object) as object | null, method);
}
