// Datadog (https://docs.datadoghq.com/tracing/trace_collection/trace_context_propagation/).
// Ids are unsigned 64-bit decimals, and the upper half of a trace id is the tag `_dd.p.tid`, in hex.
// Where headers are scarce, as on SQS, dd-trace packs them and the W3C ones into one JSON object.
import { TraceContext } from '../../values/trace-context.js';
import {
  type Encoding,
  type Format,
  INVALID_SAMPLING,
  NO_HIGH_BITS,
  withValidIds,
} from './format.js';

const HIGH_BITS_TAG = '_dd.p.tid=';

/** Gives text that is no id if the decimal is not one. */
function toHex(decimal: string | undefined): string {
  if (decimal === undefined || !/^\d{1,20}$/.test(decimal)) return '';
  return BigInt(decimal).toString(16).padStart(16, '0');
}

function toDecimal(hex: string): string {
  return BigInt(`0x${hex}`).toString();
}

const separateHeaders: Encoding = {
  headers: [
    'x-datadog-trace-id',
    'x-datadog-parent-id',
    'x-datadog-sampling-priority',
    'x-datadog-tags',
  ],

  read([traceId, parentId, priority, tags]) {
    if (traceId === undefined && parentId === undefined) return undefined;
    if (priority !== undefined && !/^-?\d{1,9}$/.test(priority)) return INVALID_SAMPLING;
    const tag = tags?.split(',').find((each) => each.startsWith(HIGH_BITS_TAG));
    const highBits = tag?.slice(HIGH_BITS_TAG.length) ?? NO_HIGH_BITS;
    if (highBits.length !== 16) return { fault: 'invalid _dd.p.tid tag' };
    return withValidIds({
      format: 'datadog',
      traceId: highBits + toHex(traceId),
      spanId: toHex(parentId),
      sampled: priority === undefined ? undefined : Number(priority) > 0,
    });
  },

  write({ traceId, spanId, sampled }) {
    const highBits = traceId.slice(0, 16);
    const tags = highBits === NO_HIGH_BITS ? undefined : HIGH_BITS_TAG + highBits;
    return [toDecimal(traceId.slice(16)), toDecimal(spanId), sampled ? '1' : '0', tags];
  },
};

const packedHeader: Encoding = {
  headers: ['_datadog'],
  isPacked: true,

  read([json = '']) {
    const packed = parseObject(json);
    if (packed === undefined) return { fault: 'not a JSON object' };

    const w3c = TraceContext.parse(packed.traceparent as string);
    if (w3c) {
      const { traceId, spanId, sampled } = w3c;
      return { format: 'datadog', traceId, spanId, sampled, packedHeaders: packed };
    }

    const values = separateHeaders.headers.map((name) => packed[name]);
    if (!values.every((value) => value === undefined || typeof value === 'string')) {
      return { fault: 'a packed header is not text' };
    }
    const reading = separateHeaders.read(values);
    if (reading) return { ...reading, packedHeaders: packed };
    return packed.traceparent === undefined ? undefined : { fault: 'invalid traceparent' };
  },

  write(context) {
    const values = separateHeaders.write(context);
    const entries = separateHeaders.headers.map((name, index) => [name, values[index]]);
    return [JSON.stringify({ ...Object.fromEntries(entries), traceparent: context.traceparent })];
  },
};

function parseObject(json: string): Record<string, unknown> | undefined {
  if (!json.startsWith('{')) return undefined;
  try {
    return JSON.parse(json) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

export const datadog: Format = [separateHeaders, packedHeader];
