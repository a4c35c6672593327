import type { Getter, Room, Setter } from '../carrier/carrier.js';
import type { TraceEvent } from '../runtime/events.js';
import type { Options } from '../runtime/options.js';
import type { TraceContext } from '../values/trace-context.js';

/** What is known of a message beyond the message itself. An adapter may add to it. */
export interface Route {
  /** The topic, queue or subject. A `maxMessageBytes` function is called with it. */
  destination?: string;
}

/** Messages that take one route, and so share its caps. */
export interface Batch<M, R extends Route = Route> {
  messages: readonly M[];
  route: R;
}

/** What an adapter is given to measure room with. */
export interface Gauge<R extends Route = Route> {
  route: R | undefined;
  /** The `maxMessageBytes` option, for this destination. */
  maxBytes: number | undefined;
  options: Readonly<Options<never>>;
  /** `false` at first, and `true` only if the room found that way was too small. */
  exact: boolean;
  /** The size on the wire. Unless `exact`, for text this is a bound that takes no time to find. */
  bytesOf: (value: string | Uint8Array | null | undefined) => number;
}

/** What a span says of a message. */
export interface Description {
  destination?: string;
  /** The destination's name is generated, so it is left out of the span's name. */
  anonymous?: boolean;
  /** By OpenTelemetry's names. Those that are `undefined` are left out. */
  attributes?: Record<string, string | number | boolean | undefined>;
}

/**
 * The facts about one client: `M` is a message, sent or received, and `H` its headers. Its functions
 * are called without a `this`.
 */
export interface AdapterDefinition<M, H, R extends Route = Route> {
  /** For events and spans: the `messaging.system`. */
  system: string;
  /** The default serves plain objects, `Map` and `Headers`. */
  getter?: Getter<H>;
  /** The default serves plain objects, `Map` and `Headers`. */
  setter?: Setter<H>;
  headers(message: M): H | null | undefined;
  /** A copy that has headers of its own to write into. Needed for sending. */
  copy?(message: M): M;
  /** The room left on one message. The default is the setter's. */
  room?(message: M, gauge: Gauge<R>): Room;
  /** The room left under a cap that the messages of one send share. */
  batchRoom?(messages: readonly M[], gauge: Gauge<R>): Room;
  /** Called only when spans are recorded. The default gives the route's destination. */
  describe?(message: M, route: R | undefined): Description;
  /** Further headers to try in turn, when the message's own hold no context. */
  readElsewhere?(
    message: M,
    options: Options<M>,
    report: (event: TraceEvent) => void,
  ): Iterable<H | undefined>;
  /** May also put the context outside the headers of a copy, and then names the place. */
  writeElsewhere?(
    copy: M,
    context: TraceContext,
    hasRoom: boolean,
    options: Options<M>,
  ): string | undefined;
}

/** A definition whose getter and setter have been filled in. */
export type Client<M, H, R extends Route> = AdapterDefinition<M, H, R> & {
  getter: Getter<H>;
  setter: Setter<H>;
};
