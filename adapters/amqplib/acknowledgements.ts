// Tells the core how each message was answered. `ackAll`, `nackAll` and `allUpTo` answer messages
// without naming them, so a channel's unanswered messages are listed by delivery tag.
import type { AnswerWait, Description } from '../../src/index.js';
import { failSpan, type Wrappers } from '../../src/kit.js';
import { requeued } from '../common/requeued.js';
import type { AmqpMessage, AmqpRoute, Channel, Method } from './types.js';

/** The `error.type` of a nack or a reject, and what else its span says. An ack has neither. */
type Refusal = [errorType?: string, attributes?: Description['attributes']];
type Answered = (...refusal: Refusal) => void;

/** RabbitMQ's default `consumer_timeout`, after which it closes the channel. */
const WAIT: AnswerWait = { longestWaitMs: 30 * 60_000 };

const unansweredOf = new WeakMap<object, Map<number, Answered>>();

export function watchAnswer(
  message: AmqpMessage,
  route: AmqpRoute | undefined,
  answered: Answered,
): AnswerWait | undefined {
  const unanswered = route?.answeredOn && unansweredOf.get(route.answeredOn);
  const tag = tagOf(message);
  if (unanswered === undefined || tag === undefined) return undefined;
  unanswered.set(tag, answered);
  return WAIT;
}

/** The channel that is sure to see a message's answer. A facade or a mock may never see it. */
export function answeringChannel(channel: Channel, options: unknown): object | undefined {
  if ((options as { noAck?: boolean } | undefined)?.noAck) return undefined;
  // A `ChannelWrapper` answers on its present channel, and tags start again on the next.
  const real = channel._channel ?? channel;
  return typeof real.ch === 'number' ? real : undefined;
}

export function answerWrappers(channel: Channel): Wrappers<Channel> {
  const unanswered = new Map<number, Answered>();
  unansweredOf.set(channel, unanswered);

  function answer(message: unknown, allUpTo: unknown, refusal: Refusal = []): void {
    // This also reaches a message that is not listed, such as one of a mock.
    const [errorType, attributes] = refusal;
    if (errorType) failSpan(message, errorType, attributes);
    const tag = tagOf(message);
    if (tag === undefined) return;
    if (allUpTo) return answerUpTo(channel, tag, refusal);
    unanswered.get(tag)?.(...refusal);
    unanswered.delete(tag);
  }

  return {
    ack: after(([message, allUpTo]) => answer(message, allUpTo)),
    nack: after(([message, allUpTo, requeue]) => answer(message, allUpTo, by('nack', requeue))),
    reject: after(([message, requeue]) => answer(message, false, by('reject', requeue))),
    ackAll: after(() => answerUpTo(channel, Infinity)),
    nackAll: after(([requeue]) => answerUpTo(channel, Infinity, by('nack', requeue))),
    recover: after(() => answerUpTo(channel, Infinity)),
  };
}

/** A close or a `recover` ends the wait for every message too, since the broker takes them back. */
export function answerUpTo(channel: object, lastTag: number, refusal: Refusal = []): void {
  const unanswered = unansweredOf.get(channel);
  for (const [tag, answered] of unanswered ?? []) {
    if (tag > lastTag) continue;
    unanswered?.delete(tag);
    answered(...refusal);
  }
}

/** amqplib requeues unless it is told not to. */
function by(errorType: string, requeue: unknown = true): Refusal {
  return [errorType, requeued(Boolean(requeue))];
}

/** Makes a wrapper that calls `listener` once the method has returned without an error. */
function after(listener: (args: unknown[]) => void): (original: Method) => Method {
  return (original) =>
    function (...args) {
      const result = original.apply(this, args);
      listener(args);
      return result;
    };
}

function tagOf(message: unknown): number | undefined {
  return (message as AmqpMessage | null | undefined)?.fields?.deliveryTag;
}
