// What is known of a send, and of each message in it. Every step of the way out is given these.
import type { Draft } from '../../carrier/draft.js';
import type { Scan } from '../../carrier/scan.js';
import type { Settings } from '../../runtime/settings.js';
import type { Handover, Traced } from '../../runtime/shared.js';
import type { Sending } from '../../runtime/tracer.js';
import type { Baggage } from '../../values/baggage.js';
import type { TraceContext } from '../../values/trace-context.js';
import type { ResolvedDefinition, Route } from '../definition.js';
import type { Decision } from './decision.js';

/** An adapter with its settings. That is all that measuring and writing need, for `inject` too. */
export interface Writer<M, H, R extends Route> {
  readonly definition: ResolvedDefinition<M, H, R>;
  readonly settings: Settings<M>;
}

/** One call of a wrapped send. */
export interface Send<M, H, R extends Route> extends Writer<M, H, R> {
  readonly active: TraceContext | undefined;
  /** The baggage that is active, if no context is. */
  readonly baggage: Baggage | undefined;
  readonly sending: Sending | undefined;
  /** The send of a wrapper on top of this client, if that has traced these messages already. */
  readonly outer: Handover | undefined;
}

/** One message on its way out. The caller's own is `given`, and is never changed. */
export interface Outgoing<M, H> extends Traced<M> {
  /** What is measured and written. It differs from `given` only if there is a draft. */
  readonly copy: M;
  readonly scan: Scan<H>;
  decision: Decision;
  context: TraceContext | undefined;
  span: object | undefined;
  /** `undefined` if the headers are to go as they were given. */
  draft: Draft | undefined;
  sent: M;
  isKept: boolean;
}
