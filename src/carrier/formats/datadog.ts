// Datadog (https://docs.datadoghq.com/tracing/trace_collection/trace_context_propagation/).
// Ids are unsigned 64-bit decimals, and the upper half of a trace id is the tag `_dd.p.tid`, in hex.
// Where headers are scarce, as on SQS, dd-trace packs them and the W3C ones into one JSON object.
import { TraceContext } from '../../values/trace-context.js';
import { isSampledBy, stateInTracestate, withDecision } from './datadog-state.js';
import {
  type Encoding,
  firstOf,
  type Format,
  INVALID_SAMPLING,
  NO_HIGH_BITS,
  withValidIds,
} from './format.js';

const HIGH_BITS_TAG = '_dd.p.tid=';

/** Gives text that is no id if the decimal is not one. Some senders write an id as signed. */
function toHex(decimal: string | undefined): string {
  if (decimal === undefined || !/^-?\d{1,20}$/.test(decimal)) return '';
  const id = BigInt(decimal);
  const unsigned = id < 0n && id >= -(2n ** 63n) ? BigInt.asUintN(64, id) : id;
  return unsigned.toString(16).padStart(16, '0');
}

function toDecimal(hex: string): string {
  return BigInt(`0x${hex}`).toString();
}

/** A tag that is malformed costs the upper half, and not the trace. */
function highBitsIn(tags: string | undefined): string {
  const tag = tags?.split(',').find((each) => each.startsWith(HIGH_BITS_TAG));
  const highBits = tag?.slice(HIGH_BITS_TAG.length) ?? '';
  return /^[\da-f]{16}$/i.test(highBits) ? highBits : NO_HIGH_BITS;
}

/** The tags with this trace id's upper half, which keeps its place among them. */
function withHighBits(tags: readonly string[], traceId: string): readonly string[] {
  const highBits = traceId.slice(0, 16);
  const tag = HIGH_BITS_TAG + highBits;
  if (tags.includes(tag)) return tags;
  const others = tags.filter((each) => !each.startsWith(HIGH_BITS_TAG));
  return highBits === NO_HIGH_BITS ? others : [...others, tag];
}

const separateHeaders: Encoding = {
  headers: [
    'x-datadog-trace-id',
    'x-datadog-parent-id',
    'x-datadog-sampling-priority',
    'x-datadog-tags',
    'x-datadog-origin',
  ],

  read(values) {
    const [traceId, parentId, priority] = values.map(firstOf);
    const [, , , tags] = values;
    if (traceId === undefined && parentId === undefined) return undefined;
    const sampled = isSampledBy(priority);
    if (priority !== undefined && sampled === undefined) return INVALID_SAMPLING;
    // Synthetics starts a trace with no span of its own.
    const hasParent = parentId !== undefined && parentId !== '0';
    return withValidIds({
      format: 'datadog',
      traceId: highBitsIn(tags) + toHex(traceId),
      spanId: hasParent ? toHex(parentId) : undefined,
      sampled,
    });
  },

  write(context, [, , earlierPriority, earlierTags, earlierOrigin]) {
    const { traceId, spanId, sampled } = context;
    const inTracestate = stateInTracestate(context);
    const state = {
      priority: firstOf(earlierPriority) ?? inTracestate.priority,
      tags: earlierTags?.split(',') ?? inTracestate.tags,
      origin: earlierOrigin ?? inTracestate.origin,
    };
    const { priority, tags, origin } = withDecision(state, sampled);
    const allTags = withHighBits(tags, traceId).join().trim() || undefined;
    return [toDecimal(traceId.slice(16)), toDecimal(spanId), priority, allTags, origin];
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

  write(context, [json = '']) {
    const packed = parseObject(json) ?? {};
    const { headers } = separateHeaders;
    const earlier = headers.map((name) => textOrNothing(packed[name]));
    const values = separateHeaders.write(context, earlier);
    for (const [index, name] of headers.entries()) packed[name] = values[index];
    packed.traceparent = context.traceparent;
    return [asciiJson(packed)];
  },
};

function textOrNothing(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

/** A header is counted as one byte for each character. */
function asciiJson(value: object): string {
  const escaped = (unit: string): string =>
    `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[^ -~]/g, escaped);
}

function parseObject(json: string): Record<string, unknown> | undefined {
  if (!json.startsWith('{')) return undefined;
  try {
    return JSON.parse(json) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

export const datadog: Format = [separateHeaders, packedHeader];
