// Follows a request to its reply.
import type { Receipt } from '../../src/index.js';
import type { Msg, NatsMessage, SendOptions } from './types.js';

/** The server writes this member first in a refusal. Other replies need not be parsed. */
const REFUSAL_START = Buffer.from('{"error":');

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Notes the reply and ends the request's span. Gives the promise for the caller. */
export function watchReply(
  promise: PromiseLike<unknown>,
  options: SendOptions | undefined,
  note: (reply: NatsMessage) => void,
  receipt: Receipt | undefined,
): PromiseLike<unknown> {
  const endSpan = receipt?.defer();
  const watched = promise.then(
    (reply) => {
      note(reply as NatsMessage);
      endSpan?.(isJetStreamRefusal(reply as Msg) ? { name: 'JetStreamApiError' } : undefined);
      return reply;
    },
    (error: unknown) => {
      endSpan?.(error);
      if (options?.noMux) throw error;
    },
  );
  // With the bare client, a failed request that nobody awaits is an unhandled rejection only under
  // `noMux`. Any other must not become one here, which would end the process.
  return options?.noMux ? watched : promise;
}

/** To the connection, a refused JetStream publish is a request that got its reply. */
function isJetStreamRefusal(reply: Msg): boolean {
  try {
    if (!REFUSAL_START.equals(reply.data.subarray(0, REFUSAL_START.length))) return false;
    const { error, stream } = reply.json<{ error?: { code?: unknown }; stream?: unknown }>();
    return typeof error?.code === 'number' && typeof stream === 'string';
  } catch {
    // An application's reply can be anything.
    return false;
  }
}
