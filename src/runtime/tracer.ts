// The one seam for a tracing SDK. The tracer may come from another release than the code that
// calls it, so a member is never changed, and a new one is optional.
import type { Baggage } from '../values/baggage.js';
import type { TraceContext } from '../values/trace-context.js';
import type { Enter } from './capture.js';
import type { FormatName } from './options.js';
import type { TraceEvent } from './trace-event.js';

/**
 * Owns the active context. The core chooses a context for each message, and the tracer may put
 * that of a span in its place.
 */
export interface Tracer {
  current(): TraceContext | undefined;
  run<T>(context: TraceContext | undefined, fn: () => T): T;
  /** Gives `undefined` if the tracer has nothing to do with sends. */
  startSend(system: string, size?: SendSize): Sending | undefined;
  handle<T>(system: string, arrival: Arrival, fn: () => T): T;
  handleBatch<T>(system: string, arrivals: Arrival[], fn: () => T): T;
  /** `span` is what `Sending.add` gave for the message, which only the tracer looks into. */
  record(event: TraceEvent, span: object | undefined): void;

  /** Like `current`, but it need not give the same object each time. */
  currentForSend?(): TraceContext | undefined;
  /** The baggage that is active where no context is. */
  baggageWithoutContext?(): Baggage | undefined;
  /** The header that the active baggage came from, if the running handler has accepted that. */
  consumedBaggage?(): string | undefined;
  /** Makes baggage active where no context is. */
  runWithBaggage?<T>(baggage: Baggage, fn: () => T): T;
  /** Records a failure for a message whose handler is running. For any other it does nothing. */
  markFailed?(message: unknown, errorType: string, attributes?: Description['attributes']): void;
  /** Records a failure for the message in whose context this is called. */
  recordError?(error: unknown): void;
  /** Captures the active context, for a loop's body. Gives `undefined` if none can be entered so. */
  capture?(): Enter | undefined;
  /** Whether a message's age and attempt would be recorded now. */
  recordsHistory?(): boolean;
  /** Keeps the span of a message whose handler is running open, until the result is called. */
  hold?(
    message: unknown,
    attributes?: Description['attributes'],
  ): ((error?: unknown) => void) | undefined;
  /** Ends the span of a message whose handler is still running. */
  abandon?(message: unknown): void;
  /** Calls `fn`, and gives these attributes to the spans of the sends that it makes. */
  runWithSendAttributes?<T>(attributes: Description['attributes'], fn: () => T): T;
  /** Called when a wrapper starts a trace. */
  traceStarted?(): void;
  /** The tracer links to no sender, so a context that is not continued need not be read. */
  readonly makesNoLinks?: boolean;
  /** The tracer keeps a message's span in its record, and takes the record for the message. */
  readonly usesDeliveries?: boolean;
}

/** The ways in which a message is entered. */
export type Way =
  /** A wrapped client calls a handler that it was given. */
  | 'client'
  /** Somebody calls a handler from `wrapHandler`. That is usually a client too. */
  | 'handler'
  | 'withMessage'
  /** The message is one of those that a batch handler gets. */
  | 'batch'
  /** A client calls back about a message, before or after its handler. This starts no span. */
  | 'listener';

/** What a span says of a message. */
export interface Description {
  destination?: string | undefined;
  /** The destination's name is generated, so it is left out of the span's name. */
  anonymous?: boolean | undefined;
  /** By OpenTelemetry's names. Those that are `undefined` are left out. */
  attributes?: Record<string, string | number | boolean | undefined> | undefined;
}

/** What a received message tells of its past. A number that makes no sense counts as not given. */
export interface History {
  /** When it was sent, in milliseconds since 1970. */
  sentAt?: number | undefined;
  /** 1 for a first delivery, if the broker counts. */
  attempt?: number | undefined;
  /** For a broker that does not count. */
  isRedelivered?: boolean | undefined;
}

/** The position in a trace that another tracer's header gives. */
export interface ForeignContext {
  format: FormatName | 'alias';
  /** 32 hex digits. */
  traceId: string;
  /** 16 hex digits, or `undefined` if the header names a trace but no parent. */
  spanId: string | undefined;
  /** `undefined` if the header leaves the decision to this service. */
  sampled: boolean | undefined;
}

/** A message that is about to be handled. */
export interface Arrival {
  describe: () => Description;
  /** The context on the message, even if it is not to be continued. */
  sender: TraceContext | undefined;
  /** The baggage to go on with. */
  baggage: Baggage | undefined;
  /** What the handler would run in without a tracer. */
  chosen: TraceContext | undefined;
  message?: unknown;
  /** The same object in every wrapper that sees this delivery. Without it, `message` is that. */
  identity?: unknown;
  /** What `sender` was made from, if it came in another tracer's format. */
  foreign?: ForeignContext | undefined;
  /** The format of a header with no ids, if that has made the sampling decision of `chosen`. */
  decidedBy?: ForeignContext['format'] | undefined;
  /** Why the sender's trace is not continued, if it is not. */
  notContinued?: 'missing' | 'invalid' | 'restarted' | undefined;
  /** Whether what a handler has thrown is a failure. Without it, everything is. */
  isFailure?: ((error: unknown) => boolean) | undefined;
  /** How the message is entered, if its client hands each message to one handler only. */
  entry?: 'handler' | 'withMessage' | undefined;
  historyOf?: ((message: unknown) => History) | undefined;
  /** Earlier releases do not say. */
  way?: Way | undefined;
}

/** What is known of a send of several messages before the first is added. */
export interface SendSize {
  readonly count: number;
  readonly hasOneDestination: boolean;
}

/** One call of a wrapped send. */
export interface Sending {
  /** The trace of the message that is being handled, if its handler only links to it. */
  readonly linkedTraceId?: string | undefined;
  /** Called once for each message, in order. `kept` is a context that the message has and keeps. */
  add(
    describe: () => Description,
    chosen: TraceContext | undefined,
    kept: TraceContext | undefined,
    message?: unknown,
  ): { context?: TraceContext | undefined; span?: object | undefined };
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
