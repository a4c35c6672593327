// What an adapter tells the core about its client.
import type { CarrierAccess, CarrierHints, Getter, Room, Setter } from '../carrier/carrier.js';
import type { AnswerWait } from '../runtime/delivery.js';
import type { OptionRule } from '../runtime/option-rules.js';
import type { Options } from '../runtime/options.js';
import type { TraceEvent } from '../runtime/trace-event.js';
import type { Description, ForeignContext, History } from '../runtime/tracer.js';
import type { TraceContext } from '../values/trace-context.js';

/** What is known of a message beyond the message itself. An adapter may add to it. */
export interface Route {
  /** The topic, queue or subject. A `maxMessageBytes` function is called with it. */
  destination?: string | undefined;
}

/** Messages that take one route, and so share its caps. */
export interface Batch<M, R extends Route = Route> {
  messages: readonly M[];
  route: R;
}

/** What an adapter is given to measure room with. `Own` is the adapter's own options. */
export interface Gauge<R extends Route = Route, Own = unknown> {
  route: R | undefined;
  /** The `maxMessageBytes` option, for this destination. */
  maxBytes: number | undefined;
  options: Readonly<Options<never> & Own>;
  /** `false` at first, and `true` only if the room found that way was too small. */
  exact: boolean;
  /** The size on the wire. Unless `exact`, for text this is a bound that takes no time to find. */
  bytesOf: (value: string | Uint8Array | null | undefined) => number;
}

/** What was given in place of a message: either it holds just one, or the mistake is described. */
export type Unwrapped<M, R> = { message: M; route?: R } | { mistake: string };

/**
 * The facts about one client. `M` is a message, sent or received, `H` its headers, `R` its route,
 * and `Own` the options that only this adapter has. The functions are called without a `this`.
 */
export interface AdapterDefinition<
  M,
  H,
  R extends Route = Route,
  Own = unknown,
> extends CarrierHints<H> {
  /** For events and spans: the `messaging.system`. */
  system: string;
  /** For an adapter that receives from several systems: the one that this message came from. */
  systemOf?(message: M): string;
  /**
   * The adapter's own options, by name. They have no default but the one that the adapter applies,
   * and `configure` does not take them.
   */
  options?: Readonly<Record<string, OptionRule>>;
  /** The default serves plain objects, `Map` and `Headers`. */
  getter?: Getter<H>;
  /** The default serves plain objects, `Map` and `Headers`. */
  setter?: Setter<H>;
  headers(message: M): H | null | undefined;
  /** Called only when spans are recorded. The default gives the route's destination. */
  describe?(message: M, route: R | undefined): Description;
  /** A received message's time and attempt. Called only when a span or a metric records them. */
  historyOf?: (message: M) => History;

  /** A copy that has headers of its own to write into. Needed for sending. */
  copy?(message: M): M;
  /**
   * The room left on one message. The default is the setter's. `given` is the message as the caller
   * gave it, with the trace headers that have been removed from `message`.
   */
  room?(message: M, gauge: Gauge<R, Own>, given?: M): Room;
  /** The room left under a cap that the messages of one send share. */
  batchRoom?(messages: readonly M[], gauge: Gauge<R, Own>, given?: readonly M[]): Room;
  /**
   * The body, by which a message without a traceparent is recognised when one wrapped method passes
   * it on to another.
   */
  body?(message: M): unknown;
  /**
   * May also put the context outside the headers of a copy, and then names the place. What that
   * place holds of the trace of `context` or of `replaced` is stale. `replaced` is the context that
   * the message had, or else the new one. It is `undefined` if the message keeps its own, and then
   * nothing is stale.
   */
  writeElsewhere?(
    copy: M,
    context: TraceContext,
    hasRoom: boolean,
    options: Options<M> & Own,
    replaced?: TraceContext,
  ): string | undefined;
  /** Removes from a copy whatever context it has outside its headers, because that is not trusted. */
  purgeElsewhere?(copy: M, isTraceHeader: (name: string) => boolean): void;
  /** Sees the finished copy beside the message that was given, to warn of what no cap can prevent. */
  afterInject?(copy: M, given: M, gauge: Gauge<R, Own>): void;

  /**
   * For a client that is slow to decode headers: a copy of them that is quicker to get. It is only
   * read. If this gives `undefined`, `headers` is asked.
   */
  peekHeaders?(message: M): H | undefined;
  /** Recognises what users pass by mistake for a received message. Gives `undefined` for a message. */
  unwrap?(given: M): Unwrapped<M, R> | undefined;
  /** The message that a client received, if a framework on top of the client has wrapped it in this one. */
  innerMessage?(message: M): object | undefined;
  /** Whether what a handler has thrown is a failure. Some clients take certain errors to mean "later". */
  isFailure?: (error: unknown) => boolean;
  /**
   * Whether a message object that has been through its handler is only ever passed on to listeners.
   * `withMessage` then enters that handler's span again, and starts none.
   */
  isHandledOnce?: boolean;
  /** The function that the client calls with this message, if the message tells. */
  handlerOf?(message: M): unknown;
  /**
   * For a message that the application acknowledges or replies to. Arrange for `answered` to be
   * called then, with an `error.type` if it is a refusal. If the message needs that answer, say how
   * long the span of a handler that returns no promise waits for it. This is called once for each
   * message, and only while spans are recorded.
   */
  watchAnswer?(
    message: M,
    route: R | undefined,
    answered: (errorType?: string, attributes?: Description['attributes']) => void,
  ): AnswerWait | undefined;
  /** Where a handler's arguments have the callback by which it tells that it is done, if they do. */
  doneCallbackAt?(args: readonly unknown[]): number | undefined;
  /** Further headers to try in turn, such as an envelope's, when the message's own hold no context. */
  readElsewhere?(
    message: M,
    options: Options<M> & Own,
    report: (event: TraceEvent) => void,
  ): Iterable<H | undefined>;
  /** A context outside all headers, which is tried last of all. */
  readFallback?(
    message: M,
    options: Options<M> & Own,
    report: (event: TraceEvent) => void,
  ): ForeignContext | undefined;
}

/** A definition whose getter, setter and hints have been filled in. */
export type ResolvedDefinition<M, H, R extends Route> = AdapterDefinition<M, H, R> & {
  readonly access: CarrierAccess<H>;
};

/** The way in only passes a message, its headers and its route on, so it needs none of their types. */
export type AnyDefinition = ResolvedDefinition<unknown, unknown, Route>;

/** A function that gives what a span says of a message. It is called only if there is a span. */
export function describerOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
  route: R | undefined,
): () => Description {
  return () => definition.describe?.(message, route) ?? route ?? {};
}

/** The object that stands for one delivery of a message, in every wrapper that sees it. */
export function identityOf(definition: AnyDefinition, message: unknown): unknown {
  return unlessFaulty(definition.innerMessage, message) ?? message;
}

/** Asks one of the definition's functions. If that throws, the fault is reported by the reading. */
export function unlessFaulty<T>(
  ask: ((message: unknown) => T) | undefined,
  message: unknown,
): T | undefined {
  try {
    // Clients give `null` or `false` where there is no message.
    return message ? ask?.(message) : undefined;
  } catch {
    return undefined;
  }
}
