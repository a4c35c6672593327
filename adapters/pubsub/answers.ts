// The client ignores what a listener returns. It is `ack` or `nack` that ends the work.
import type { AnswerWait, Description } from '../../src/index.js';
import { afterEachCall } from '../common/calls.js';
import { requeued } from '../common/requeued.js';
import type { PubSubMessage } from './types.js';

/** By default the client gives up a message after an hour, and the service delivers it again. */
const LONGEST_WAIT_MS = 3_600_000;

const ANSWERS = ['ack', 'nack', 'modAck'].flatMap((name) => [name, `${name}WithResponse`]);

/** The client's message. Its public type has only the methods. */
type ClientMessage = Record<string, unknown> & {
  /** Whether it has been answered. */
  _handled?: boolean;
  /** What has received it. This closes with the subscription, wrapped or not. */
  _subscriber?: { on?: (event: 'close', listener: () => void) => unknown };
};

/** A pushed message has no answers, and gives `undefined`. */
export function watchAnswer(
  given: PubSubMessage,
  _route: unknown,
  answered: (errorType?: string, attributes?: Description['attributes']) => void,
): AnswerWait | undefined {
  const message = given as ClientMessage;
  if (typeof message.nack !== 'function' || message._handled) return undefined;

  for (const name of ANSWERS) {
    afterEachCall(message, name, ([deadline]) => {
      if (name.startsWith('ack')) answered();
      // A deadline of 0 is how a message is released. Any other only asks for more time.
      else if (name.startsWith('nack') || deadline === 0) answered('nack', requeued(true));
    });
  }
  const client = message._subscriber;
  const onClose = (listener: () => void): unknown => client?.on?.('close', listener);
  return { longestWaitMs: LONGEST_WAIT_MS, closing: client && { client, onClose } };
}
