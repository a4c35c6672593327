import { describe } from '@jest/globals';
import { batchSends } from '../contract/batches.js';
import { bullmqDriver, VERSIONS } from '../contract/drivers/bullmq.js';
import { contract } from '../contract/index.js';

describe.each(VERSIONS)('BullMQ %i', (_, bullmq) => {
  contract(bullmqDriver(bullmq), (rig) => {
    batchSends(rig);
  });
});
