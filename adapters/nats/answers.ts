// How a handler answers a message tells how its work went. A service and JetStream both answer
// through the `respond` of the connection's own message.
import type { AnswerWait, Description } from '../../src/index.js';
import { afterEachCall } from '../common/calls.js';
import { requeued } from '../common/requeued.js';
import type { Msg, MsgHdrs, NatsMessage, NatsRoute, PublishOptions } from './types.js';
import { surelyHasNoReply } from './undecoded.js';

type Payload = Uint8Array | string | undefined;

/** `respondRequest`, which client 3.5 adds, does not go through `respond`. */
const WAYS_TO_REPLY = ['respond', 'respondRequest'];

/** The code of a service's error reply, such as `500`. */
export function serviceErrorIn(headers: MsgHdrs | undefined): string | undefined {
  return headers?.get?.('Nats-Service-Error-Code') || undefined;
}

export function isFromStream(message: Msg | undefined): boolean {
  if (!message || surelyHasNoReply(message)) return false;
  return message.reply?.startsWith('$JS.ACK.') === true;
}

/** JetStream and services wrap the connection's message, and an iterated endpoint does so twice. */
export function innerMessage(message: NatsMessage): Msg | undefined {
  const { msg } = message as { msg?: Msg & { msg?: Msg } };
  return msg?.msg ?? msg;
}

export function watchAnswer(
  given: NatsMessage,
  route: NatsRoute | undefined,
  answered: (errorType?: string, attributes?: Description['attributes']) => void,
): AnswerWait | undefined {
  const message = innerMessage(given) ?? (given as Msg);
  if (typeof message.respond !== 'function') return undefined;

  // A message does not tell whether its consumer wants acknowledgements, so no span waits for one.
  if (isFromStream(message)) {
    afterEachCall(message, 'respond', ([payload]) => {
      const text = Buffer.from((payload as Payload) ?? '').toString('latin1', 0, '+TERM'.length);
      if (text.startsWith('-NAK')) answered('nak', requeued(true));
      if (text === '+TERM') answered('term', requeued(false));
    });
    return undefined;
  }

  // A service hides what its endpoint throws or returns, so only the reply tells.
  if (!route?.replyWait || !message.reply) return undefined;
  for (const name of WAYS_TO_REPLY) {
    afterEachCall(message, name, ([, options]) => {
      answered(serviceErrorIn((options as PublishOptions | undefined)?.headers));
    });
  }
  return route.replyWait;
}
