import { compareWays } from '../differential/harness/compare.js';
import { connectKafka } from '../differential/harness/kafka.js';
import { TRACED_WAYS } from '../differential/harness/types.js';

compareWays('test/kafka-clients/programs/platformatic.cjs', connectKafka, TRACED_WAYS);
