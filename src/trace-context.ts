import { type Baggage, NO_BAGGAGE } from './baggage.js';
import { expect, expectInstance } from './expect.js';
import { randomId } from './ids.js';
import { NO_TRACE_STATE, TraceState } from './trace-state.js';
import { flagsOf, isTraceparent, writableTraceparent } from './traceparent.js';

/** The bit of `traceFlags` which says that the caller may have recorded the trace. */
export const FLAG_SAMPLED = 1;
/** The bit of `traceFlags` which says that the trace id is random. */
export const FLAG_RANDOM = 2;

/** A position in a trace. Immutable, and also a valid OpenTelemetry `SpanContext`. */
export class TraceContext {
  declare readonly traceId: string;
  declare readonly spanId: string;
  declare readonly traceFlags: number;
  declare readonly traceState: TraceState;
  readonly #traceparent: string;
  readonly #baggage: Baggage;

  private constructor(
    traceId: string,
    spanId: string,
    traceFlags: number,
    traceState: TraceState,
    baggage: Baggage,
    traceparent = `00-${traceId}-${spanId}-0${traceFlags}`,
  ) {
    this.traceId = traceId;
    this.spanId = spanId;
    this.traceFlags = traceFlags;
    this.traceState = traceState;
    this.#baggage = baggage;
    this.#traceparent = traceparent;
    Object.freeze(this);
  }

  /** Starts a trace, sampled unless told otherwise. */
  static create(options?: { sampled?: boolean }): TraceContext {
    const flags = FLAG_RANDOM | sampledFlag(options?.sampled ?? true);
    return new TraceContext(randomId(32), randomId(16), flags, NO_TRACE_STATE, NO_BAGGAGE);
  }

  /** Reads the exact grammar. An invalid tracestate is discarded and spares the traceparent. */
  static parse(traceparent: string, tracestate?: string): TraceContext | undefined {
    if (typeof traceparent !== 'string' || !isTraceparent(traceparent)) return undefined;
    return new TraceContext(
      traceparent.slice(3, 35),
      traceparent.slice(36, 52),
      flagsOf(traceparent),
      tracestate ? TraceState.parse(tracestate) : NO_TRACE_STATE,
      NO_BAGGAGE,
      writableTraceparent(traceparent),
    );
  }

  get traceparent(): string {
    return this.#traceparent;
  }

  get sampled(): boolean {
    return (this.traceFlags & FLAG_SAMPLED) !== 0;
  }

  get random(): boolean {
    return (this.traceFlags & FLAG_RANDOM) !== 0;
  }

  get baggage(): Baggage {
    return this.#baggage;
  }

  get [Symbol.toStringTag](): string {
    return 'TraceContext';
  }

  /** A new span id in this trace. The standard allows `changes` only together with a new id. */
  child(changes?: { sampled?: boolean; traceState?: TraceState }): TraceContext {
    const traceState = changes?.traceState ?? this.traceState;
    expectInstance(traceState, 'traceState', 'TraceState');
    const flags = (this.traceFlags & FLAG_RANDOM) | sampledFlag(changes?.sampled ?? this.sampled);
    return new TraceContext(this.traceId, randomId(16), flags, traceState, this.#baggage);
  }

  /** The same position with other baggage. */
  withBaggage(baggage: Baggage): TraceContext {
    expectInstance(baggage, 'baggage', 'Baggage');
    const { traceId, spanId, traceFlags, traceState } = this;
    return new TraceContext(traceId, spanId, traceFlags, traceState, baggage, this.#traceparent);
  }
}

function sampledFlag(sampled: boolean): number {
  expect(typeof sampled === 'boolean', 'sampled', 'a boolean');
  return sampled ? FLAG_SAMPLED : 0;
}
