import { type Baggage, baggageText, NO_BAGGAGE } from './baggage.js';
import { expect, expectInstance } from './expect.js';
import { newSpanId, newTraceparent } from './ids.js';
import { INSPECT, type Inspect } from './printing.js';
import { NO_TRACE_STATE, TraceState } from './trace-state.js';
import { flagsOf, isTraceparent, writableTraceparent } from './traceparent-grammar.js';

/** The bit of `traceFlags` which says that the caller may have recorded the trace. */
export const FLAG_SAMPLED = 1;
/** The bit of `traceFlags` which says that the trace id is random. */
export const FLAG_RANDOM = 2;

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

// What is under a symbol is compared by `assert.deepStrictEqual`, and is not in `Object.keys`.
const TRACEPARENT = Symbol('traceparent');
const BAGGAGE = Symbol('baggage');

/** A position in a trace. Immutable, and also a valid OpenTelemetry `SpanContext`. */
export class TraceContext {
  declare readonly traceId: string;
  declare readonly spanId: string;
  declare readonly traceFlags: number;
  declare readonly traceState: TraceState;
  declare private readonly [BAGGAGE]: Baggage;
  declare private readonly [TRACEPARENT]: string;

  /** The parts of the traceparent are given too where the caller has them at hand. */
  private constructor(
    traceparent: string,
    traceState: TraceState,
    baggage: Baggage,
    traceFlags: number = flagsOf(traceparent),
    traceId: string = traceparent.slice(3, 35),
    spanId: string = traceparent.slice(36, 52),
  ) {
    this.traceId = traceId;
    this.spanId = spanId;
    this.traceFlags = traceFlags;
    this.traceState = traceState;
    this[BAGGAGE] = baggage;
    this[TRACEPARENT] = traceparent;
    Object.freeze(this);
  }

  /**
   * Starts a trace. Its sampled and random flags are set unless it is told otherwise. Pass `random:
   * false` for a trace that leaves the process, because some Go and Rust readers discard the flags
   * `03`. The ids come from a cryptographic source.
   */
  static create(options?: {
    sampled?: boolean | undefined;
    random?: boolean | undefined;
    baggage?: Baggage | undefined;
  }): TraceContext {
    const sampled = options?.sampled ?? true;
    const random = options?.random ?? true;
    const baggage = options?.baggage;
    expect(typeof sampled === 'boolean', 'sampled', 'a boolean');
    expect(typeof random === 'boolean', 'random', 'a boolean');
    if (baggage !== undefined) expectInstance(baggage, 'baggage', 'Baggage');

    const flags = flagsFor(sampled, random);
    return new TraceContext(newTraceparent(flags), NO_TRACE_STATE, baggage ?? NO_BAGGAGE, flags);
  }

  /**
   * Reads the exact grammar. An invalid tracestate is discarded and spares the traceparent.
   *
   * The traceparent goes out as it came in. That holds for a higher version too, unless its unknown
   * part is not printable ASCII or has no room. Then only its first 55 characters are sent.
   */
  static parse(traceparent: string, tracestate?: string): TraceContext | undefined {
    if (typeof traceparent !== 'string' || !isTraceparent(traceparent)) return undefined;
    const traceState = tracestate ? TraceState.parse(tracestate) : NO_TRACE_STATE;
    return TraceContext.fromValid(traceparent, traceState, NO_BAGGAGE);
  }

  /**
   * For a text that has passed `isTraceparent`.
   * @internal
   */
  static fromValid(traceparent: string, traceState: TraceState, baggage: Baggage): TraceContext {
    return new TraceContext(writableTraceparent(traceparent), traceState, baggage);
  }

  /**
   * For ids that have passed `isTraceId` and `isSpanId`, and flags of one byte.
   * @internal
   */
  static fromValidIds(
    traceId: string,
    spanId: string,
    traceFlags: number,
    traceState: TraceState,
    baggage: Baggage,
  ): TraceContext {
    const traceparent = `00-${traceId}-${spanId}-${HEX_BYTES[traceFlags]}`;
    return new TraceContext(traceparent, traceState, baggage, traceFlags, traceId, spanId);
  }

  get traceparent(): string {
    return this[TRACEPARENT];
  }

  get sampled(): boolean {
    return (this.traceFlags & FLAG_SAMPLED) !== 0;
  }

  get random(): boolean {
    return (this.traceFlags & FLAG_RANDOM) !== 0;
  }

  get baggage(): Baggage {
    return this[BAGGAGE];
  }

  get [Symbol.toStringTag](): string {
    return 'TraceContext';
  }

  /**
   * A new span id in this trace. The standard allows `changes` only together with a new id. The
   * child has version `00` and no unknown flags.
   */
  child(changes?: {
    sampled?: boolean | undefined;
    traceState?: TraceState | undefined;
  }): TraceContext {
    const sampled = changes?.sampled ?? this.sampled;
    const traceState = changes?.traceState ?? this.traceState;
    expect(typeof sampled === 'boolean', 'sampled', 'a boolean');
    if (traceState !== this.traceState) expectInstance(traceState, 'traceState', 'TraceState');

    const { traceId, baggage } = this;
    const flags = flagsFor(sampled, this.random);
    const spanId = newSpanId();
    const traceparent = `00-${traceId}-${spanId}-0${flags}`;
    return new TraceContext(traceparent, traceState, baggage, flags, traceId, spanId);
  }

  /** The same position with other baggage. */
  withBaggage(baggage: Baggage): TraceContext {
    expectInstance(baggage, 'baggage', 'Baggage');
    return new TraceContext(this[TRACEPARENT], this.traceState, baggage);
  }

  /** The traceparent. */
  toString(): string {
    return this[TRACEPARENT];
  }

  /** The tracestate and the baggage are given as their headers' text. Empty baggage is left out. */
  toJSON(): {
    traceId: string;
    spanId: string;
    traceFlags: number;
    traceState: string;
    baggage?: string;
  } {
    const { traceId, spanId, traceFlags } = this;
    const json = { traceId, spanId, traceFlags, traceState: this.traceState.serialize(Infinity) };
    const baggage = baggageText(this.baggage);
    return baggage === '' ? json : { ...json, baggage };
  }

  /** @internal */
  [INSPECT](_depth: number, options: object, inspect: Inspect): string {
    return `TraceContext ${inspect(this.toJSON(), { ...options, depth: 1 })}`;
  }
}

function flagsFor(sampled: boolean, random: boolean): number {
  return (sampled ? FLAG_SAMPLED : 0) | (random ? FLAG_RANDOM : 0);
}
