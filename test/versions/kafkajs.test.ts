import { expect, test } from '@jest/globals';
import { Partitioners } from 'kafkajs';
import { batches } from '../contract/batches.js';
import { kafkajsDriver } from '../contract/drivers/kafkajs.js';
import { contract } from '../contract/index.js';

test('the client under test is older than 2.0, which added the legacy partitioner', () => {
  expect(Object.keys(Partitioners)).toEqual(['DefaultPartitioner', 'JavaCompatiblePartitioner']);
});

contract(kafkajsDriver(), (rig) => {
  batches(rig, (messages) => ({ batch: { topic: rig.place.name, partition: 0, messages } }));
});
