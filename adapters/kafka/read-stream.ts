// Replaces the `emit` of a readable stream of messages. Its list of listeners is left alone, because
// the stream flows by that.
import type { Receiver } from '../../src/index.js';
import { messageEmitter, outsideContext, wrapMethods } from '../../src/kit.js';
import type { KafkaMessage, KafkaRoute } from './types.js';

/** A user's mock may be a plain emitter, or have nothing but `emit`. */
export interface ReadStream {
  emit: (event: string, ...args: unknown[]) => unknown;
  listenerCount?: (event: string) => number;
  _readableState?: { pipes?: unknown[] };
}

/** `cure` shows how to enter the messages that are taken from the stream in a loop. */
export function instrumentReadStream(
  stream: ReadStream,
  receiver: Receiver<KafkaMessage, KafkaRoute>,
  route: KafkaRoute,
  cure: string,
): void {
  const emitMessage = messageEmitter(stream, 'data', receiver);

  wrapMethods(stream, {
    emit: (original) =>
      function (this: unknown, ...args) {
        const [event, chunk] = args;
        const emit = (): unknown => original.apply(this, args);
        const givesMessages = event === 'data' || event === 'readable';
        if (!givesMessages || !receiver.options().enabled) return emit();
        if (isMessage(chunk) && hasListeners(stream)) return emitMessage(chunk, route, emit);

        // A loop, a pipe or a batch's listener takes these, and may handle them at any later time.
        const messages = [chunk].flat().filter(isMessage);
        for (const message of messages) receiver.received(message, route, cure);
        return outsideContext(emit);
      },
  });
}

/** node-rdkafka's stream can also give a list of messages, or the bytes of a value. */
function isMessage(chunk: unknown): chunk is KafkaMessage {
  if (typeof chunk !== 'object' || chunk === null) return false;
  return !Array.isArray(chunk) && !ArrayBuffer.isView(chunk);
}

/** Each pipe adds a listener too, which only passes the message on to a buffer. */
function hasListeners(stream: ReadStream): boolean {
  const listeners = stream.listenerCount?.('data') ?? 1;
  const pipes = stream._readableState?.pipes?.length ?? 0;
  return listeners > pipes;
}
