import { compareWays } from './harness/compare.js';
import { connectKafka } from './harness/kafka.js';

compareWays('test/differential/programs/kafkajs.cjs', connectKafka);
