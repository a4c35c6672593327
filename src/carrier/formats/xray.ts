// AWS X-Ray (https://docs.aws.amazon.com/xray/latest/devguide/xray-concepts.html):
//   Root=1-<8 digits of the trace id>-<the other 24>[;Parent=<span id>][;Sampled=<0, 1 or ?>]
// The fields come in any order, and others are only passed on.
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
  const fields = fieldsOf(header);

  // The first digits are a time, which some senders write without its leading zeros.
  const [, time, random] = /^1-([^-]{1,8})-(.{24})$/.exec(fields.get('root') ?? '') ?? [];
  if (time === undefined) return { fault: 'no valid Root' };
  const decision = fields.get('sampled') ?? '?';
  if (!DECISIONS.has(decision)) return INVALID_SAMPLING;

  return withValidIds({
    format: 'xray',
    traceId: `${time.padStart(8, '0')}${random}`,
    spanId: fields.get('parent'),
    sampled: DECISIONS.get(decision),
  });
}

/** By their names in lowercase. Of a repeated field the last stands, and an empty one is none. */
function fieldsOf(header: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const field of header.split(';')) {
    const [name = '', ...rest] = field.split('=');
    const value = rest.join('=').trim();
    if (value !== '') fields.set(name.trim().toLowerCase(), value);
  }
  return fields;
}

/** The X-Ray header for a context. */
export function formatXRay({ traceId, spanId, sampled }: TraceContext): string {
  const root = `1-${traceId.slice(0, 8)}-${traceId.slice(8)}`;
  return `Root=${root};Parent=${spanId};Sampled=${sampled ? 1 : 0}`;
}

/** The same, with the other fields of an earlier header. Lambda detects loops by its `Lineage`. */
export function rewriteXRay(earlier: string, context: TraceContext): string {
  const otherFields = earlier
    .split(';')
    .map((field) => field.trim())
    .filter((field) => /^(?!(?:Root|Parent|Sampled) *=)[ -~]+$/i.test(field));
  return [formatXRay(context), ...otherFields].join(';');
}

const amznTraceId: Encoding = {
  headers: ['X-Amzn-Trace-Id'],

  read([header = '']) {
    const fields = fieldsOf(header);
    const sampled = DECISIONS.get(fields.get('sampled') ?? '?');
    const isDecisionAlone = sampled !== undefined && !fields.has('root') && !fields.has('parent');
    return isDecisionAlone ? { format: 'xray', sampled } : parseXRay(header);
  },

  write: (context, [earlier = '']) => [rewriteXRay(earlier, context)],
};

export const xray: Format = [amznTraceId];
