import { expect, test } from '@jest/globals';
import { batches } from '../contract/batches.js';
import { sqsDriver } from '../contract/drivers/sqs.js';
import { contract } from '../contract/index.js';
import { sqsClient } from '../support/clients.js';

test('the client under test is 3.300', async () => {
  const userAgent = await sqsClient().config.defaultUserAgentProvider();
  expect(userAgent).toContainEqual(['aws-sdk-js', '3.300.0']);
});

contract(sqsDriver, (rig) => {
  batches(rig, (messages) => messages);
});
