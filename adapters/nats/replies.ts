// Follows a request to its reply.
import type { Receipt } from '../../src/index.js';
import { serviceErrorIn } from './answers.js';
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
      endSpan?.(errorIn(reply as Msg));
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

/** To the connection, a service's error and a refused JetStream publish are replies like any other. */
function errorIn(reply: Msg): { name: string; message?: unknown } | undefined {
  try {
    const code = serviceErrorIn(reply.headers);
    if (code) return { name: code, message: reply.headers?.get('Nats-Service-Error') };

    if (!REFUSAL_START.equals(reply.data.subarray(0, REFUSAL_START.length))) return undefined;
    const { error, stream } = reply.json<Refusal>();
    const isRefusal = typeof error?.code === 'number' && typeof stream === 'string';
    return isRefusal ? { name: 'JetStreamApiError', message: error.description } : undefined;
  } catch {
    // An application's reply can be anything.
    return undefined;
  }
}

interface Refusal {
  error?: { code?: unknown; description?: unknown };
  stream?: unknown;
}
