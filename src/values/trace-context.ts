import { type Baggage, NO_BAGGAGE } from './baggage.js';
import { expect, expectInstance } from './expect.js';
import { newSpanId, newTraceparent } from './ids.js';
import { NO_TRACE_STATE, TraceState } from './trace-state.js';
import { flagsOf, isTraceparent, writableTraceparent } from './traceparent-grammar.js';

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
    traceparent: string,
    traceState: TraceState,
    baggage: Baggage,
    traceFlags = flagsOf(traceparent),
    traceId = traceparent.slice(3, 35),
    spanId = traceparent.slice(36, 52),
  ) {
    this.traceId = traceId;
    this.spanId = spanId;
    this.traceFlags = traceFlags;
    this.traceState = traceState;
    this.#traceparent = traceparent;
    this.#baggage = baggage;
    Object.freeze(this);
  }

  /** Starts a trace, sampled unless told otherwise. */
  static create(options?: { sampled?: boolean }): TraceContext {
    const flags = FLAG_SAMPLED | FLAG_RANDOM;
    const started = new TraceContext(newTraceparent(), NO_TRACE_STATE, NO_BAGGAGE, flags);
    const sampled = options?.sampled ?? true;
    return sampled === true ? started : started.child({ sampled });
  }

  /** Reads the exact grammar. An invalid tracestate is discarded and spares the traceparent. */
  static parse(traceparent: string, tracestate?: string): TraceContext | undefined {
    if (typeof traceparent !== 'string' || !isTraceparent(traceparent)) return undefined;
    const traceState = tracestate ? TraceState.parse(tracestate) : NO_TRACE_STATE;
    return new TraceContext(writableTraceparent(traceparent), traceState, NO_BAGGAGE);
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
    const sampled = changes?.sampled ?? this.sampled;
    const traceState = changes?.traceState ?? this.traceState;
    expect(typeof sampled === 'boolean', 'sampled', 'a boolean');
    expectInstance(traceState, 'traceState', 'TraceState');
    const flags = (this.traceFlags & FLAG_RANDOM) | (sampled ? FLAG_SAMPLED : 0);
    const spanId = newSpanId();
    const traceparent = `00-${this.traceId}-${spanId}-0${flags}`;
    return new TraceContext(traceparent, traceState, this.#baggage, flags, this.traceId, spanId);
  }

  /** The same position with other baggage. */
  withBaggage(baggage: Baggage): TraceContext {
    expectInstance(baggage, 'baggage', 'Baggage');
    return new TraceContext(this.#traceparent, this.traceState, baggage);
  }
}
