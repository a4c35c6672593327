// A handler that returns a promise says when its work ends. The work of any other ends with the
// message's answer, if it needs one. A refusal, such as a nack, fails the span in either case.
import { activeTracer } from '../../runtime/built-in-tracer.js';
import { Answer, type Delivery } from '../../runtime/delivery.js';
import { isPlainPromise } from '../../runtime/promises.js';
import { failSpan, holdSpan } from '../../runtime/spans.js';
import type { Description } from '../../runtime/tracer.js';
import { keepDelivery } from './deliveries.js';
import type { Incoming } from './incoming.js';

/** Gives a function that calls `fn` inside the message's span, and keeps that open if need be. */
export function untilAnswered<T>(incoming: Incoming, fn: () => T): () => T {
  const { definition, message, identity, delivery, route, way } = incoming;
  if (message && definition.watchAnswer && !delivery.answer) {
    // The record stands in for the message, except to an earlier release's tracer, which holds that.
    const fail = activeTracer().usesDeliveries
      ? failSpanOfRecord.bind(undefined, delivery)
      : failSpan.bind(undefined, identity);
    delivery.answer = new Answer(fail);
    delivery.answer.wait = definition.watchAnswer(message, route, delivery.answer.give);
  }

  // The outermost handler says when the work ends.
  const isInner = delivery.processings?.some(({ isRunning }) => isRunning);
  if (isInner || !delivery.answer?.wait || (way !== 'client' && way !== 'handler')) return fn;
  return () => {
    const result = fn();
    if (!isPlainPromise(result)) waitForAnswer(incoming);
    return result;
  };
}

/**
 * The record is put under its own key only now. V8 frees such an entry only in a full collection, so
 * doing that for every message would keep each span long after its end.
 */
function failSpanOfRecord(
  delivery: Delivery,
  errorType: string,
  attributes?: Description['attributes'],
): void {
  failSpan(keepDelivery(delivery, delivery), errorType, attributes);
}

export function waitForAnswer({ delivery, identity }: Incoming): void {
  delivery.answer?.waitFor(() => activeTracer().hold?.(identity));
}

/** Calls a handler whose work ends when it calls the callback at `doneAt`, or when it throws. */
export function untilDone<T>(message: unknown, args: unknown[], doneAt: number, call: () => T): T {
  const done = args[doneAt] as (...answer: unknown[]) => unknown;
  const release = holdSpan(message as object);
  args[doneAt] = (...answer: unknown[]) => {
    release(answer[0]);
    return done(...answer);
  };
  try {
    return call();
  } catch (error) {
    release();
    throw error;
  }
}
