// The options as users write them. option-rules.ts checks them, and settings.ts has the defaults.
import type { TraceEvent } from './trace-event.js';

/**
 * `'forward'` passes a context on unchanged. `'participate'` makes a new span id for each send
 * and each handled message. `'restart'` ignores what came in.
 */
export type Mode = 'forward' | 'participate' | 'restart';

/** The formats of other tracers, in the order in which they are read by default. */
export const FORMAT_NAMES = ['b3', 'datadog', 'jaeger', 'sentry', 'xray'] as const;

/** The header format of another tracer. */
export type FormatName = (typeof FORMAT_NAMES)[number];

/**
 * Every function takes the same options, and uses those that concern it. One that is `undefined`
 * counts as not given. The methods and getters of a class count as options too, and such an
 * instance may have other fields.
 */
export interface Options<Message = unknown> {
  /**
   * With `false`, wrappers pass every call through as it came. Default `true`. There is then no
   * header, no change of context and no span. `inject` and `extract` still work.
   */
  enabled?: boolean | undefined;
  /**
   * Default `'forward'`. A function that throws or returns nonsense means `'restart'`. One that
   * returns `undefined` means `'forward'`. It is called for messages that are sent and for those
   * that are received. With `'restart'`, `extract` gives `undefined`.
   */
  mode?: Mode | ((message: Message) => Mode) | undefined;
  /** Whether a wrapped send or handler with no context starts a trace. Default `true`. */
  startTraces?: boolean | undefined;
  /** The share of those new traces that is marked sampled. Default `1`. */
  sampleRate?: number | undefined;
  /**
   * Whether those new traces have the random flag. Default `false`, because many deployed Go and
   * Rust readers discard a traceparent that has it.
   */
  randomFlag?: boolean | undefined;
  /**
   * What a wrapped send does with a context that is already on the message. With the default,
   * `'auto'`, a context of the active trace is replaced, and one of another trace is kept.
   *
   * A message's context is its `traceparent`, or else another name or format that is read. A
   * CloudEvents header, an envelope, `headersFrom` and `AWSTraceHeader` often tell where the data
   * began, so with `'auto'` they count only when no context is active.
   *
   * A kept context is not held to `maxTracestateBytes`, but it is fitted to the broker's caps.
   */
  existing?: 'auto' | 'keep' | 'replace' | undefined;
  /** Default `512`. `0` writes none. */
  maxTracestateBytes?: number | undefined;
  /** What happens to a tracestate that does not fit whole. Default `'truncate'`. */
  oversize?: 'truncate' | 'drop' | undefined;
  /** A cap that the client cannot see. Default: the service's default. */
  maxMessageBytes?: number | ((destination: string) => number | undefined) | undefined;
  /**
   * `false` neither reads nor writes baggage, and a list only those keys. Default `true`.
   *
   * On a send the list applies last, to the header that goes out, whoever wrote it. It also holds
   * for .NET's `Correlation-Context`. It does not reach Jaeger's `uberctx-` or Datadog's
   * `ot-baggage-` headers, which are never read and which only a restart removes.
   */
  baggage?: boolean | readonly string[] | undefined;
  /**
   * The further names to read a traceparent from, in place of the built-in list. A name that ends
   * in `traceparent` has its tracestate under the matching name, such as `ce_tracestate`.
   */
  aliases?: readonly string[] | undefined;
  /**
   * The formats that are read, in this order, when there is no traceparent. Default: all.
   *
   * A format gives the trace id, the parent id and the sampling decision. A header that names no
   * parent keeps its trace id. A decision with no ids, such as `b3: 0`, decides for the new trace
   * that a handler starts, and `extract` gives no context for it.
   */
  readFormats?: readonly FormatName[] | undefined;
  /**
   * The formats that are written beside the W3C headers. Default: none.
   *
   * `'b3'` is the single header, because readers of the `X-B3-` headers disagree on their letter
   * case. `'datadog'` takes its priority, origin and tags from the tracestate's `dd` member. On SQS
   * and SNS it is one attribute, `_datadog`, because dd-trace reads nothing else there. A header of
   * another trace is written over only with `existing: 'replace'`.
   */
  writeFormats?: readonly (FormatName | 'diagnostic-id')[] | undefined;
  /** Gives further headers to read, from a body for example, when a message's own hold no context. */
  headersFrom?: ((message: Message) => object | null | undefined) | undefined;
  /**
   * Hears of whatever is refused, cut, dropped or rerouted. There is one event for each header of
   * each message. A listener that throws or rejects breaks nothing.
   *
   * It does not hear of its own failure, or of one in a sampler, a meter or the functions of
   * `useOpenTelemetry()`. Those events go only to the diagnostics channel `trace-carrier`.
   */
  onEvent?: ((event: TraceEvent) => unknown) | undefined;

  // These two belong to adapters. They were released as options of every function, so they are
  // declared here. Any other adapter declares its own options in its definition.

  /**
   * amqplib. Default: the negotiated value, else 131072. It cannot raise a negotiated value.
   */
  frameMax?: number | undefined;
  /** SQS: when to write `AWSTraceHeader`. Default `'fallback'`. `'never'` does not read it. */
  traceHeader?: 'fallback' | 'always' | 'never' | undefined;
}
