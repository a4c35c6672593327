// Recognises a message that is traced already. A client passes a message from one of its methods to
// another, as from `sendToQueue` to `publish`, and a facade on top of a client passes it to that
// client. However many wrappers see the message on its way, it gets one context and one span.
import { decode } from '../../carrier/decode.js';
import { bindToCaller } from '../../runtime/active.js';
import { QUIET } from '../../runtime/events.js';
import { type Handover, shared, type Traced } from '../../runtime/shared.js';
import type { ResolvedDefinition, Route } from '../definition.js';

/** The send that has traced this message and is handing it over now, if there is one. */
export function handoverOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M | undefined,
): Handover | undefined {
  const { handover } = shared;
  if (handover?.system !== definition.system || message === undefined) return undefined;
  const messages = handover.messages as readonly Traced<M>[];
  return messages.some((traced) => isSame(definition, traced, message)) ? handover : undefined;
}

/** Calls `fn`, which sends `message` through a wrapped client, as a part of the earlier send. */
export type ResumeHandover = <T>(message: unknown, fn: () => T) => T;

/**
 * For a facade that buffers a message, and passes it to a wrapped client later. Call this inside
 * `deliver`, and keep the result with the message.
 */
export function deferHandover(): ResumeHandover {
  const { handover } = shared;
  const isKept = handover?.messages.some((traced) => traced.isKept) ?? true;

  // The sender's context comes back too, since another tracer on the client below goes by it.
  return bindToCaller(<T>(message: unknown, fn: () => T): T => {
    const earlier = shared.handover;
    shared.handover = handover && {
      ...handover,
      messages: [{ given: message, sent: message, isKept }],
    };
    try {
      return fn();
    } finally {
      shared.handover = earlier;
    }
  });
}

/** A client may call a handler before a send returns. What that handler sends is a new send. */
export function outsideHandover<T>(fn: () => T): () => T {
  const { handover } = shared;
  if (handover === undefined) return fn;
  return () => {
    shared.handover = undefined;
    try {
      return fn();
    } finally {
      shared.handover = handover;
    }
  };
}

/**
 * Whoever passes a message on keeps its headers, or at least the traceparent in them. A message that
 * was given no traceparent is known by its body.
 */
function isSame<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  { given, sent }: Traced<M>,
  message: M,
): boolean {
  if (message === sent) return true;
  try {
    const sentHeaders = definition.headers(sent);
    const headers = definition.headers(message);
    if (headers && headers === sentHeaders) return true;

    const traceparent = traceparentIn(definition, headers);
    if (traceparent !== traceparentIn(definition, sentHeaders)) return false;
    if (traceparent !== undefined) return true;
    return definition.body !== undefined && definition.body(given) === definition.body(message);
  } catch {
    // The fault is reported when the message is traced.
    return false;
  }
}

function traceparentIn<M, H, R extends Route>(
  { access }: ResolvedDefinition<M, H, R>,
  headers: H | null | undefined,
): string | undefined {
  if (!headers) return undefined;
  return decode(access.getter.get(headers, 'traceparent'), 'traceparent', QUIET)[0];
}
