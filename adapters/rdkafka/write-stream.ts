// The stream of `createWriteStream` calls its producer's `produce` once for each chunk, in order.
import { bindToCaller, wrapMethods } from '../../src/kit.js';
import { interceptWrites, type WriteStream } from '../kafka/write-stream.js';
import type { Produce } from './producer.js';

export interface ProducerStream extends WriteStream {
  producer: { produce: Produce };
}

interface Written {
  readonly chunk: unknown;
  readonly inWritersContext: (fn: () => unknown) => unknown;
}

/** Has each chunk produced in the context in which it was written. */
export function instrumentWriteStream(stream: ProducerStream): void {
  const buffered = new Set<Written>();

  interceptWrites(stream, (chunk, pass) => {
    const written: Written = { chunk, inWritersContext: bindToCaller((fn) => fn()) };
    buffered.add(written);
    try {
      return pass(chunk);
    } catch (error) {
      buffered.delete(written);
      throw error;
    }
  });

  wrapMethods(stream.producer, {
    produce: (original) =>
      function (...args) {
        const [, , value] = args;
        const produce = (): unknown => original.apply(this, args);
        const [oldest] = buffered;
        // The application may also call the stream's producer by itself.
        if (oldest === undefined || !isValueOf(oldest.chunk, value)) return produce();

        // If the client's queue is full, this throws, and the stream tries the chunk again.
        const result = oldest.inWritersContext(produce);
        buffered.delete(oldest);
        return result;
      },
  });
}

/** A stream that is not in object mode turns text and other bytes into a Buffer. */
function isValueOf(chunk: unknown, value: unknown): boolean {
  if (Buffer.isBuffer(chunk)) return chunk === value;
  if (typeof chunk === 'string' || ArrayBuffer.isView(chunk)) return Buffer.isBuffer(value);
  return (chunk as { value?: unknown }).value === value;
}
