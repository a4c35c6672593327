// Aliases are other names under which a traceparent travels. runtime/settings.ts has the list.
import { TraceContext } from '../values/trace-context.js';
import { TraceState } from '../values/trace-state.js';
import type { Encoding } from './formats/format.js';

/** Elastic's agents write this alias as bytes. */
export const ELASTIC_BINARY = 'elasticapmtraceparent';

/** The name of the tracestate that goes with a traceparent of this name, if it has one. */
export function tracestateNameFor(name: string): string | undefined {
  const stateName = name.replace(/(trace)parent/i, '$1state');
  return stateName === name ? undefined : stateName;
}

/** A CloudEvent keeps the context in which it began over every hop, so it is never written. */
export function isCloudEventsName(name: string): boolean {
  return /^(?:ce[-_]|cloudEvents[_:])/i.test(name);
}

/**
 * Elastic's agents follow the W3C binary draft: version 0, then the trace id, the parent id and the
 * flags, each after its field number (0, 1, 2), then any padding. Other bytes give `undefined`.
 */
export function binaryTraceparent(bytes: Buffer): string | undefined {
  const fields = /^0000(.{32})01(.{16})02(..)/.exec(bytes.toString('hex', 0, 29));
  return fields ? `00-${fields.slice(1).join('-')}` : undefined;
}

const encodings = new Map<string, Encoding>();

/** Each alias has one encoding, so that a set holds it once. */
export function aliasEncoding(alias: string): Encoding {
  const encoding = encodings.get(alias) ?? newAliasEncoding(alias);
  encodings.set(alias, encoding);
  return encoding;
}

/** An alias in bytes is removed where another is rewritten, because setters write text. */
function newAliasEncoding(alias: string): Encoding {
  const stateName = tracestateNameFor(alias);
  return {
    headers: stateName === undefined ? [alias] : [alias, stateName],
    read([traceparent = '']) {
      const context = TraceContext.parse(traceparent);
      if (context === undefined) return undefined;
      const { traceId, spanId, sampled } = context;
      return { format: 'alias', traceId, spanId, sampled };
    },
    write(context, [, tracestate = '']) {
      if (alias === ELASTIC_BINARY) return [];
      return [context.traceparent, TraceState.parse(tracestate).serialize(Infinity) || undefined];
    },
  };
}
