// The client ignores what a listener returns. It is `ack` or `nack` that ends the work, so those are
// watched while spans are recorded.
import { failSpan, holdSpan, isPlainPromise, recordsSpans } from '../../src/kit.js';

/** By default the client gives up a message after an hour, and the service delivers it again. */
const LONGEST_WAIT_MS = 3_600_000;

const ANSWERS = ['ack', 'ackWithResponse', 'nack', 'nackWithResponse'] as const;

interface Watch {
  isAnswered: boolean;
  stopWaiting?: () => void;
  /** Those of the message's subscription, if that is wrapped. */
  waiting?: Waiting;
}

/** The functions that end the spans which wait for an answer. */
export type Waiting = Set<() => void>;

const watches = new WeakMap<object, Watch>();

/**
 * Calls a listener inside its message's span. A listener that returns a promise says when it is done.
 * The span of any other lasts until the message is answered.
 */
export function callUntilAnswered<T>(message: unknown, call: () => T): T {
  const watch = watchAnswers(message);
  const result = call();
  const mustWait = watch && !watch.isAnswered && !watch.stopWaiting && !isPlainPromise(result);
  if (mustWait) watch.stopWaiting = waitForAnswer(message as object, watch.waiting);
  return result;
}

/** Has a `nack` fail the message's span. A pushed message has no answers, and gives `undefined`. */
export function watchAnswers(given: unknown): Watch | undefined {
  const message = given as
    Partial<Record<(typeof ANSWERS)[number] | '_handled', unknown>> | undefined;
  if (!recordsSpans() || typeof message?.nack !== 'function') return undefined;
  const earlier = watches.get(message);
  if (earlier) return earlier;

  // The client notes there an answer that came before this.
  const watch: Watch = { isAnswered: message._handled === true };
  watches.set(message, watch);
  for (const name of ANSWERS) {
    const answer = message[name];
    if (typeof answer !== 'function') continue;
    const value = function (this: unknown, ...args: unknown[]): unknown {
      // The client heeds only the first answer.
      if (!watch.isAnswered && name.startsWith('nack')) failSpan(message, 'nack');
      watch.isAnswered = true;
      watch.stopWaiting?.();
      return answer.apply(this, args);
    };
    Reflect.defineProperty(message, name, { value, writable: true, configurable: true });
  }
  return watch;
}

function waitForAnswer(message: object, waiting: Waiting | undefined): () => void {
  const release = holdSpan(message);
  const timer = setTimeout(() => {
    failSpan(message, 'no_response');
    stop();
  }, LONGEST_WAIT_MS).unref();

  function stop(): void {
    clearTimeout(timer);
    waiting?.delete(stop);
    release();
  }
  waiting?.add(stop);
  return stop;
}
