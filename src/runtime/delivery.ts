// The one record of a received message. Earlier releases know only its first two members.
import type { Options } from './options.js';
import type { Description } from './tracer.js';

type Attributes = Description['attributes'];

/** It never refers to the message, so whatever waits on it keeps no body in memory. */
export interface Delivery {
  /** The options of the client that received the message, or of its batch handler. */
  options?: Options<never> | undefined;
  route?: object | undefined;
  /** What a handler has refused of the message, as options: a restart, or a baggage list. */
  refusal?: Options<never>;
  /** The message's span. It has a second one only if a handler reads it as of another trace. */
  processings?: readonly { readonly isRunning: boolean }[];
  /** Whether the metrics have counted the message. */
  isCounted?: boolean;
  answer?: Answer;
  /** Whether a client is calling the listeners of an event about the message. */
  isInListener?: boolean;
}

/** How long a span waits for a message's answer. */
export interface AnswerWait {
  /** After this time the span ends with the error `no_response`. */
  readonly longestWaitMs: number;
  /** The wait also ends when this closes. `onClose` is called once for each such client. */
  readonly closing?: { client: object; onClose(listener: () => void): unknown } | undefined;
}

/** For each client, what gives the answers that are still waited for. */
const waitingOn = new WeakMap<object, Set<() => void>>();

/** The ack, the nack or the reply that the application gives to a message. */
export class Answer {
  /** `undefined` if the message needs no answer. */
  wait: AnswerWait | undefined;
  #isGiven = false;
  #release: (() => void) | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(readonly failSpan: (errorType: string, attributes?: Attributes) => void) {}

  /** Only the first call counts. An `errorType` says that the answer is a refusal. */
  readonly give = (errorType?: string, attributes?: Attributes): void => {
    if (this.#isGiven) return;
    this.#isGiven = true;
    if (errorType !== undefined) this.failSpan(errorType, attributes);
    clearTimeout(this.#timer);
    waitingOn.get(this.wait?.closing?.client as object)?.delete(this.give);
    this.#release?.();
  };

  /** Keeps the span open until the answer is given, if one is still owed. `hold` holds the span. */
  waitFor(hold: () => (() => void) | undefined): void {
    if (!this.wait || this.#isGiven || this.#release) return;
    this.#release = hold();
    if (!this.#release) return;
    this.#timer = setTimeout(this.give, this.wait.longestWaitMs, 'no_response').unref();

    const { closing } = this.wait;
    if (!closing) return;
    const waiting = waitingOn.get(closing.client) ?? new Set();
    if (!waitingOn.has(closing.client)) closing.onClose(giveAll.bind(undefined, waiting));
    waitingOn.set(closing.client, waiting.add(this.give));
  }
}

function giveAll(waiting: Set<() => void>): void {
  for (const give of waiting) give();
}
