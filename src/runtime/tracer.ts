import type { Baggage } from '../values/baggage.js';
import type { Description } from '../messaging/definition.js';
import type { TraceEvent } from './events.js';
import type { TraceContext } from '../values/trace-context.js';

/**
 * The one seam for a tracing SDK. While a tracer is installed it owns the active context. The core
 * still chooses a context for each message, and the tracer may put a span's in its place.
 */
export interface Tracer {
  current(): TraceContext | undefined;
  run<T>(context: TraceContext | undefined, fn: () => T): T;
  startSend(system: string): Sending;
  handle<T>(system: string, message: Arrival, fn: () => T): T;
  handleBatch<T>(system: string, messages: Arrival[], fn: () => T): T;
  /** `span` is one that `Sending.add` gave. */
  record(event: TraceEvent, span: object | undefined): void;
}

export interface Arrival {
  describe: () => Description;
  /** The context on the message, even if it is not to be continued. */
  sender: TraceContext | undefined;
  /** The baggage to go on with. */
  baggage: Baggage | undefined;
  /** What the handler would run in without a tracer. */
  chosen: TraceContext | undefined;
}

/** One call of a wrapped send. */
export interface Sending {
  /** The trace of the message in hand, if its handler only links to it. */
  readonly linkedTraceId?: string;
  /** Once for each message, in order. `kept` is a context that stays on the message. */
  add(
    describe: () => Description,
    chosen: TraceContext | undefined,
    kept: TraceContext | undefined,
  ): { context?: TraceContext; span?: object };
  /** Calls the client, and ends the spans when it has settled. */
  deliver<T>(fn: (receipt?: Receipt) => T): T;
}

/** For an outcome that a send's return value, exception or rejection does not tell. */
export interface Receipt {
  /** Ends the span of one message, counted through the whole send. */
  settle(index: number, outcome: { error?: unknown; attributes?: Description['attributes'] }): void;
  /** Keeps the spans open until the returned function is called, with an error if there was one. */
  defer(): (error?: unknown) => void;
}
