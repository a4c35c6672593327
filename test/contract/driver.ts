/** Header names with their text. An array stands for repeats. */
export type Headers = Record<string, unknown>;

/** Has `close` called when the test, or the file, is over. The last one given is called first. */
export type Defer = (close: () => unknown) => void;

/** All that the contract needs to know of a client and its broker. */
export interface Driver {
  /** As events name it. */
  system: string;
  /** Metrics leave out the name of every place, since there may be any number of them. */
  hasAnonymousPlaces?: boolean;
  /** The broker refuses a longer header value. */
  maxValueBytes?: number;
  /** The adapter also writes Google's names, and `read` leaves out those that only repeat a field. */
  repeatsUnderAlias?: boolean;
  /** The adapter's module. */
  adapter;
  wrapProducer(client, options?);
  /** The adapter wraps no consuming client, so `consume` gives its wrappings to `wrapHandler`. */
  wrapsOnlyHandlers?: boolean;
  /** The adapter has no `wrapHandler`. Cases that only need a traced handler use `withMessage`. */
  lacksWrapHandler?: boolean;
  /** The adapter exports no `getter` and no `setter`. */
  lacksGetterAndSetter?: boolean;
  /** What the adapter's `inject` takes, with the body in it. */
  outgoing(body: string, headers?: Headers);
  /** A message that makes the bare client throw or reject. */
  refused();
  /** The body and every header of a received message, read without the library. */
  read(message): { body: string | undefined; headers: Headers };
  /** The message among a handler's arguments. */
  messageIn(args: unknown[]);
  /** The header collection of an outgoing or a received message, for the getter and setter. */
  carrierOf(message);
  /** Connects, once for a file, and returns what gives each test a place. */
  connect(defer: Defer): Promise<(defer: Defer) => Promise<Place>>;
}

/** A queue, topic or subject that has nothing waiting in it. */
export interface Place {
  name: string;
  /** A new bare client. */
  producer(): Promise<object>;
  /** Returns what the client returns. */
  send(producer, outgoing);
  /** Sends several messages in one call, where the client can. */
  sendBatch?(producer, outgoing: unknown[]);
  /** Starts a new consumer, which is wrapped once with each of `wrappings`, and returns it. */
  consume(handler, wrappings: object[]): Promise<unknown>;
  /** The next messages, as a bare client receives them. */
  take(count: number): Promise<unknown[]>;
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object ?? {}).map(([name, value]) => [name, change(value)]));
