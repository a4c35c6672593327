// A partitioner is the application's code, but kafkajs calls it below the wrapper. It is given the
// caller's own message in place of the traced copy, so that trace headers cannot change a partition.
import { copyWithClass } from '../../src/kit.js';

type Partitioner = (input: { message: object }) => unknown;

interface ProducerConfig {
  createPartitioner?: (...args: unknown[]) => Partitioner;
}

/** From a copy to the caller's message. No copy is noted until some producer has a partitioner. */
let originals: WeakMap<object, object> | undefined;

/** Only for the copies of a send. What `inject` returns is the caller's own, who may change it. */
export function noteCopies(traced: readonly object[] | undefined, given: readonly object[]): void {
  if (originals === undefined) return;
  for (const [index, message] of given.entries()) {
    const copy = traced?.[index];
    if (copy && copy !== message) originals.set(copy, originalOf(message));
  }
}

function originalOf(message: object): object {
  return originals?.get(message) ?? message;
}

export function withUntracedPartitioner(given: unknown): unknown {
  const create = (given as ProducerConfig | undefined)?.createPartitioner;
  if (typeof create !== 'function') return given;
  originals ??= new WeakMap();

  const config = copyWithClass(given as ProducerConfig);
  config.createPartitioner = (...args) => {
    const partitioner = create(...args);
    return (input) => partitioner({ ...input, message: originalOf(input.message) });
  };
  return config;
}
