// The shapes that `@nats-io/transport-node` and the older `nats` package have in common, so that
// either one can be installed.
import type { AnswerWait, Route } from '../../src/index.js';

/** The client's header collection. `match` is a member of the client's `Match`. */
export interface MsgHdrs extends Iterable<[string, string[]]> {
  hasError: boolean;
  status: string;
  code: number;
  description: string;
  get(name: string, match?: string | number): string;
  last(name: string, match?: string | number): string;
  values(name: string, match?: string | number): string[];
  has(name: string, match?: string | number): boolean;
  keys(): string[];
  set(name: string, value: string, match?: string | number): void;
  append(name: string, value: string, match?: string | number): void;
  delete(name: string, match?: string | number): void;
}

/** A received message, core or JetStream, or the parts of one to publish. */
export interface NatsMessage {
  subject?: string;
  data?: Uint8Array | string | undefined;
  headers?: MsgHdrs | undefined;
}

/** What JetStream's `getMessage` and its direct get give has `header` in place of `headers`. */
export interface StoredMessage extends NatsMessage {
  header?: MsgHdrs | undefined;
}

/** The options of a publish or of a reply. */
export interface PublishOptions {
  reply?: string;
  headers?: MsgHdrs;
  traceDestination?: string;
  traceOnly?: boolean;
}

/** What a subscription's callback is given, unless it states its client's own type. */
export interface Msg {
  subject: string;
  sid: number;
  reply?: string;
  data: Uint8Array;
  headers?: MsgHdrs;
  respond(payload?: Uint8Array | string, options?: PublishOptions): boolean;
  json<T>(reviver?: (key: string, value: unknown) => unknown): T;
  string(): string;
}

/** The options of a publish, a request or a JetStream publish. */
export interface SendOptions extends PublishOptions {
  noMux?: boolean;
  msgID?: unknown;
  ttl?: unknown;
  expect?: unknown;
  schedule?: unknown;
  cancelSchedule?: unknown;
}

/** What a connection tells about itself. A user's mock may have none of it. */
export interface ConnectionFacts {
  info?: { server_id?: string; max_payload?: number; headers?: boolean } | undefined;
  options?: { inboxPrefix?: string | undefined };
  getServer?(): string | undefined;
  closed?(): Promise<unknown>;
}

export interface NatsRoute extends Route {
  connection?: ConnectionFacts;
  /** The client makes headers of some of these, after the context has been written. */
  sendOptions?: SendOptions | undefined;
  /** The queue group of the subscription. */
  queue?: string | undefined;
  /** The subject of the subscription, if it has wildcards. */
  template?: string | undefined;
  /** For a service's endpoint: how long a span waits for the reply. */
  replyWait?: AnswerWait;
}
