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

/** Every function takes the same options, and uses those that concern it. */
export interface Options<Message = unknown> {
  /** With `false`, wrappers pass every call through as it came. Default `true`. */
  enabled?: boolean | undefined;
  /** Default `'forward'`. A function that throws or returns nonsense means `'restart'`. */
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
   */
  existing?: 'auto' | 'keep' | 'replace' | undefined;
  /** Default `512`. `0` writes none. */
  maxTracestateBytes?: number | undefined;
  /** What happens to a tracestate that does not fit whole. Default `'truncate'`. */
  oversize?: 'truncate' | 'drop' | undefined;
  /** A cap that the client cannot see. Default: the service's default. */
  maxMessageBytes?: number | ((destination: string) => number | undefined) | undefined;
  /** `false` neither reads nor writes baggage, and a list only those keys. Default `true`. */
  baggage?: boolean | readonly string[] | undefined;
  /** The further names to read a traceparent from, in place of the built-in list. */
  aliases?: readonly string[] | undefined;
  /** The formats that are read, in this order, when there is no traceparent. Default: all. */
  readFormats?: readonly FormatName[] | undefined;
  /** The formats that are written beside the W3C headers. Default: none. */
  writeFormats?: readonly (FormatName | 'diagnostic-id')[] | undefined;
  /** Gives further headers to read, from a body for example, when a message's own hold no context. */
  headersFrom?: ((message: Message) => object | null | undefined) | undefined;
  /** Hears of whatever is refused, cut, dropped or rerouted. */
  onEvent?: ((event: TraceEvent) => unknown) | undefined;

  // These two belong to adapters. They were released as options of every function, so they are
  // declared here. Any other adapter declares its own options in its definition.

  /** amqplib. Default: the negotiated value, else 131072. */
  frameMax?: number | undefined;
  /** SQS: when to write `AWSTraceHeader`. Default `'fallback'`. `'never'` does not read it. */
  traceHeader?: 'fallback' | 'always' | 'never' | undefined;
}
