// The stream of `asStream` sends the messages of many writers in one call. So each message is traced
// when it is written, and the producer below is told that it is.
import type { Instrument } from '../../src/index.js';
import { deferHandover, outsideContext, type ResumeHandover, wrapMethods } from '../../src/kit.js';
import { copyWith } from '../common/copy.js';
import { mayHaveDefault, warnOfDefault } from '../common/overrides.js';
import { NO_RESPONSE } from '../kafka/no-response.js';
import { interceptWrites, type WriteStream } from '../kafka/write-stream.js';
import { optionsOf } from './client.js';
import type { ClientOptions, PlatformaticMessage, PlatformaticRoute } from './types.js';

type PlatformaticInstrument = Instrument<PlatformaticMessage, PlatformaticRoute>;
type Callback = (error: unknown, ...rest: unknown[]) => unknown;
type SendOptions = ClientOptions & { messages?: unknown[] };

interface Producer {
  asStream: (options?: ClientOptions, ...rest: unknown[]) => ProducerStream | undefined;
  send: (options: SendOptions | undefined, ...rest: unknown[]) => unknown;
}

interface ProducerStream extends WriteStream {
  emit: (event: string, ...args: unknown[]) => unknown;
  errored?: unknown;
}

/** A message that has been written, and that its stream has not yet told the outcome of. */
interface Written {
  readonly stream: ProducerStream;
  readonly given: unknown;
  readonly resume: ResumeHandover;
  readonly settle: ((error?: unknown) => void) | undefined;
}

const UNTRACED_STREAM =
  "the messages of asStream do not continue their writers' traces. Call send in its place.";

export function instrumentWriteStreams(
  client: object,
  wrapChild: Parameters<PlatformaticInstrument>[2],
  routeTo: (topic: string | undefined, options: ClientOptions) => PlatformaticRoute,
): void {
  if (!('asStream' in client)) return;
  const written = new Map<unknown, Written>();

  function streamInstrument(
    stream: ProducerStream,
    options: ClientOptions,
  ): PlatformaticInstrument {
    // A message is traced before it reaches a subclass's `send`, under the instrumentation too.
    const { send } = Object.getPrototypeOf(client) as Partial<Producer>;
    const inherited = send && { client, name: 'send', original: send };
    const mayChangeMessages = inherited !== undefined && mayHaveDefault(inherited, 0);

    return (sender, receiver) => {
      interceptWrites(stream, (chunk, pass) => {
        if (typeof chunk !== 'object' || !receiver.options().enabled) return pass(chunk);
        if (mayChangeMessages) {
          warnOfDefault(inherited, UNTRACED_STREAM);
          // The batch would otherwise be sent in the trace of one of its writers.
          return outsideContext(() => pass(chunk));
        }
        const given = chunk as PlatformaticMessage;
        return sender.one(given, routeTo(given.topic, options), (traced, receipt) => {
          // One object can be written twice, and each write needs an entry of its own.
          const message = traced === given ? copyWith(given, {}) : traced;
          const settle = receipt?.defer();
          written.set(message, { stream, given, resume: deferHandover(), settle });
          return pass(message);
        });
      });

      wrapMethods(stream, {
        emit: (original) =>
          function (this: unknown, ...args) {
            const [event, report] = args as [string, { message?: unknown } | undefined];
            const reported = event === 'delivery-report' && written.get(report?.message);
            if (reported && report) report.message = reported.given;
            if (event === 'close') abandon(stream);
            return original.apply(this, args);
          },
      });
    };
  }

  function abandon(stream: ProducerStream): void {
    for (const [message, each] of written) {
      if (each.stream !== stream) continue;
      each.settle?.(stream.errored ?? NO_RESPONSE);
      written.delete(message);
    }
  }

  function finishing(messages: unknown[], callback: Callback): Callback {
    return (error, ...rest) => {
      for (const message of messages) written.get(message)?.settle?.(error);
      try {
        // The stream's events are about the whole batch, and so belong to no one writer.
        return outsideContext(() => callback(error, ...rest));
      } finally {
        for (const message of messages) written.delete(message);
      }
    };
  }

  /** A partitioner gets the writer's own message, so that trace headers cannot change what it does. */
  function withUntracedPartitioner(options: SendOptions): SendOptions {
    const own = options.partitioner ?? optionsOf(client)?.partitioner;
    if (typeof own !== 'function') return options;
    const partitioner: typeof own = (message, ...rest) =>
      own((written.get(message)?.given as typeof message | undefined) ?? message, ...rest);
    return copyWith(options, { partitioner });
  }

  wrapMethods(client as Producer, {
    asStream: (original) =>
      function (this: unknown, ...args) {
        const stream = original.apply(this, args);
        if (stream) wrapChild(stream, streamInstrument(stream, args[0] ?? {}));
        return stream;
      },

    send: (original) =>
      function (this: unknown, options, ...rest) {
        const messages = options?.messages;
        const first = written.get(messages?.[0]);
        if (!messages || !first) return original.call(this, options, ...rest);
        const callback = finishing(messages, rest[0] as Callback);
        const sent = withUntracedPartitioner(options);
        return first.resume(messages[0], () => original.call(this, sent, callback));
      },
  });
}
