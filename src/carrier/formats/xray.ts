// AWS X-Ray (https://docs.aws.amazon.com/xray/latest/devguide/xray-concepts.html):
//   Root=1-<8 digits of the trace id>-<the other 24>[;Parent=<span id>][;Sampled=<0, 1 or ?>]
// The fields come in any order, and others are ignored.
import type { ForeignContext } from '../../runtime/tracer.js';
import type { TraceContext } from '../../values/trace-context.js';
import { MAX_VALUE_BYTES } from '../decode.js';
import { type Encoding, type Format, INVALID_SAMPLING, withValidIds } from './format.js';

const DECISIONS = new Map([
  ['0', false],
  ['1', true],
  ['?', undefined],
]);

/** Reads an X-Ray header. For an invalid one, the result says what is wrong. */
export function parseXRay(header: unknown): ForeignContext | { fault: string } {
  if (typeof header !== 'string') return { fault: 'not text' };
  if (header.length > MAX_VALUE_BYTES) return { fault: 'too long' };
  const fields = header.split(';').map((field) => field.trim());
  const valueOf = (name: string): string | undefined =>
    fields.find((field) => field.startsWith(`${name}=`))?.slice(name.length + 1);

  const root = /^1-(.{8})-(.{24})$/.exec(valueOf('Root') ?? '');
  if (root === null) return { fault: 'no valid Root' };
  const decision = valueOf('Sampled') ?? '?';
  if (!DECISIONS.has(decision)) return INVALID_SAMPLING;

  return withValidIds({
    format: 'xray',
    traceId: `${root[1]}${root[2]}`,
    spanId: valueOf('Parent'),
    sampled: DECISIONS.get(decision),
  });
}

/** The X-Ray header for a context. */
export function formatXRay({ traceId, spanId, sampled }: TraceContext): string {
  const root = `1-${traceId.slice(0, 8)}-${traceId.slice(8)}`;
  return `Root=${root};Parent=${spanId};Sampled=${sampled ? 1 : 0}`;
}

const amznTraceId: Encoding = {
  headers: ['X-Amzn-Trace-Id'],
  read: ([header]) => parseXRay(header),
  write: (context) => [formatXRay(context)],
};

export const xray: Format = [amznTraceId];
