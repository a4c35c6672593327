// OpenTelemetry's span context, seen as a TraceContext and the other way round.
import type * as otel from '@opentelemetry/api';
import { type Baggage, FLAG_RANDOM, FLAG_SAMPLED, TraceContext } from '../../src/index.js';
import { isSpanId, isTraceId, NO_BAGGAGE, NO_TRACE_STATE } from '../../src/tracer-seam.js';
import { isSentryTracing, SENTRY_NOT_SAMPLED } from './sentry.js';
import { toTraceState, TraceStateView } from './trace-state.js';

/**
 * Gives `undefined` if the span's ids are not valid. `ancestor` supplies what spans forget of their
 * trace: the SDK's do not keep the random flag, and Sentry's have no tracestate.
 */
export function toTraceContext(
  { traceId, spanId, traceFlags, traceState }: otel.SpanContext,
  baggage: Baggage | undefined,
  ancestor: TraceContext | undefined,
): TraceContext | undefined {
  const inherited = ancestor?.traceId === traceId ? ancestor : undefined;
  const flags = inherited?.random ? traceFlags | FLAG_RANDOM : traceFlags;

  const validTraceId = inherited ? traceId : validId(traceId, isTraceId);
  const validSpanId = validId(spanId, isSpanId);
  if (validTraceId === undefined || validSpanId === undefined) return undefined;

  const state = traceState ? toTraceState(traceState) : inherited?.traceState;
  return TraceContext.fromValidIds(
    validTraceId,
    validSpanId,
    flags & 0xff,
    state ?? NO_TRACE_STATE,
    baggage ?? NO_BAGGAGE,
  );
}

/** OpenTelemetry allows ids in upper case. */
function validId(id: unknown, isValid: (text: string) => boolean): string | undefined {
  if (typeof id !== 'string') return undefined;
  if (isValid(id)) return id;
  const lowercase = id.toLowerCase();
  return isValid(lowercase) ? lowercase : undefined;
}

/** The span context of a parent or a link in another process. */
export function toRemoteSpanContext(context: TraceContext): otel.SpanContext {
  return {
    traceId: context.traceId,
    spanId: context.spanId,
    // Sentry and dd-trace compare the whole byte with 1, so any other flag would mislead them.
    traceFlags: context.traceFlags & FLAG_SAMPLED,
    traceState: traceStateFor(context),
    isRemote: true,
  };
}

function traceStateFor({ traceState, sampled }: TraceContext): otel.TraceState | undefined {
  if (!sampled && isSentryTracing()) {
    return new TraceStateView(traceState).set(SENTRY_NOT_SAMPLED, '1');
  }
  // OpenTelemetry's propagator writes an empty tracestate as an empty header, which SQS refuses.
  return traceState.serialize() === '' ? undefined : new TraceStateView(traceState);
}
