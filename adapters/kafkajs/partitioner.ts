// A partitioner is the application's code, but kafkajs calls it below the wrapper. It is given the
// caller's own message in place of the traced copy, so that trace headers cannot change a partition.
import { copyWithClass } from '../../src/kit.js';
import { originalOf, startNotingOriginals } from '../kafka/originals.js';

type Partitioner = (input: { message: object }) => unknown;

interface ProducerConfig {
  createPartitioner?: (...args: unknown[]) => Partitioner;
}

export function withUntracedPartitioner(given: unknown): unknown {
  const create = (given as ProducerConfig | undefined)?.createPartitioner;
  if (typeof create !== 'function') return given;
  startNotingOriginals();

  const config = copyWithClass(given as ProducerConfig);
  config.createPartitioner = (...args) => {
    const partitioner = create(...args);
    return (input) => partitioner({ ...input, message: originalOf(input.message) });
  };
  return config;
}
