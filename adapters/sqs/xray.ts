// AWSTraceHeader, the system attribute that takes no slot and no bytes. It is in X-Ray's format:
//   Root=1-<8 digits of the trace id>-<the other 24>;Parent=<span id>;Sampled=<0 or 1>
import { MAX_VALUE_BYTES } from '../../src/carrier/decode.js';
import type { TraceContext } from '../../src/index.js';
import { isTraceparent } from '../../src/values/traceparent-grammar.js';

export const TRACE_HEADER = 'AWSTraceHeader';

const wholeField = (pattern: string): RegExp => new RegExp(`(?:^|;)\\s*${pattern}\\s*(?:;|$)`);
const ROOT = wholeField('Root=1-(.{8})-(.{24})');
const PARENT = wholeField('Parent=(.{16})');
const SAMPLED = wholeField('Sampled=(1)');

/** The traceparent that the header stands for, if it has a valid root and parent. */
export function fromXRay(header: unknown): string | undefined {
  if (typeof header !== 'string' || header.length > MAX_VALUE_BYTES) return undefined;
  const read = (field: RegExp): string | undefined => field.exec(header)?.slice(1).join('');
  const traceparent = `00-${read(ROOT)}-${read(PARENT)}-0${read(SAMPLED) ?? 0}`;
  return isTraceparent(traceparent) ? traceparent : undefined;
}

export function toXRay({ traceId, spanId, sampled }: TraceContext): string {
  const root = `1-${traceId.slice(0, 8)}-${traceId.slice(8)}`;
  // This header overrides the one that the SDK sends inside Lambda, where `Lineage` detects loops.
  const others = (ambientHeader()?.split(';') ?? [])
    .map((field) => field.trim())
    .filter((field) => /^(?!(?:Root|Parent|Sampled)=)[!-~]+$/.test(field));
  return [`Root=${root}`, `Parent=${spanId}`, `Sampled=${Number(sampled)}`, ...others].join(';');
}

/** Runtimes that serve several invocations at once keep it in a store, the others in a variable. */
function ambientHeader(): string | undefined {
  const { awslambda } = globalThis as {
    awslambda?: { InvokeStore?: { getXRayTraceId?: () => string | undefined } };
  };
  return awslambda?.InvokeStore?.getXRayTraceId?.() ?? process.env._X_AMZN_TRACE_ID;
}
