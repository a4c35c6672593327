// How a handler answers a message tells how its work went. A service and JetStream both answer
// through the `respond` of the connection's own message, so that is watched while spans are recorded.
import type { Receiver } from '../../src/index.js';
import { holdSpan } from '../../src/kit.js';
import type { Msg, MsgHdrs, NatsMessage, NatsRoute, PublishOptions } from './types.js';

type NatsReceiver = Receiver<NatsMessage, NatsRoute>;
type Payload = Uint8Array | string | undefined;

/** No requester is likely to wait longer. */
const LONGEST_WAIT_MS = 30_000;

/** The code of a service's error reply, such as `500`. */
export function serviceErrorIn(headers: MsgHdrs | undefined): string | undefined {
  return headers?.get?.('Nats-Service-Error-Code') || undefined;
}

/** Marks a JetStream message as failed when it is refused. */
export function watchAcknowledgement(message: Msg, receiver: NatsReceiver): void {
  onRespond(message, (payload) => {
    const text = Buffer.from(payload ?? '').toString('latin1', 0, '+TERM'.length);
    if (text.startsWith('-NAK')) receiver.failed(message, 'nak');
    if (text === '+TERM') receiver.failed(message, 'term');
  });
}

/**
 * Calls a callback that may be a service's. That hides what its endpoint throws or returns, so the
 * span lasts until the request is answered, and an error reply marks it as failed.
 */
export function callUntilAnswered(
  message: Msg,
  receiver: NatsReceiver,
  call: () => unknown,
): unknown {
  let isAnswered = false;
  let stopWaiting: (() => void) | undefined = undefined;
  onRespond(message, (_payload, options) => {
    isAnswered = true;
    const code = serviceErrorIn(options?.headers);
    if (code) receiver.failed(message, code);
    stopWaiting?.();
  });

  // A service's callback returns nothing. One that returns a promise is the application's own.
  const result = call();
  if (result === undefined && !isAnswered) stopWaiting = waitForAnswer(message, receiver);
  return result;
}

function waitForAnswer(message: Msg, receiver: NatsReceiver): () => void {
  const release = holdSpan(message);
  const timer = setTimeout(() => {
    receiver.failed(message, 'no_response');
    release();
  }, LONGEST_WAIT_MS).unref();
  return () => {
    clearTimeout(timer);
    release();
  };
}

function onRespond(
  message: Msg,
  listener: (payload: Payload, options?: PublishOptions) => void,
): void {
  const { respond } = message;
  if (typeof respond !== 'function') return;
  function value(this: Msg, ...args: [Payload?, PublishOptions?]): boolean {
    const result = respond.apply(this, args);
    listener(args[0], args[1]);
    return result;
  }
  Reflect.defineProperty(message, 'respond', { value, writable: true, configurable: true });
}
