import { afterEach, describe, expect, test } from '@jest/globals';
import { createRequire } from 'node:module';
import { current, run } from 'trace-carrier';
import { wrapChannel, wrapConnection } from 'trace-carrier/amqplib';
import { closing, CONTEXT, OTHER_CONTEXT } from '../contract/rig.js';
import { brokerAddress } from '../support/clients.js';
import { useWarnings } from '../support/warnings.js';

const require = createRequire(import.meta.url);
const Bluebird = createRequire(require.resolve('amqplib-0.8'))('bluebird');
const defer = closing(afterEach);
const warnings = useWarnings();

afterEach(() => void Bluebird.config({ asyncHooks: false }));

describe.each([
  ['wrapConnection', (connection) => wrapConnection(connection).createChannel()],
  ['wrapChannel', async (connection) => wrapChannel(await connection.createChannel())],
])('%s', (_, openChannel) => {
  async function contextInThen(version) {
    const { connect } = require(version);
    const connection = await run(OTHER_CONTEXT, () => connect(brokerAddress('AMQP_URL')));
    defer(() => connection.close());
    const channel = await openChannel(connection);
    return run(CONTEXT, () => channel.assertQueue('', { exclusive: true }).then(current));
  }

  test('warns once of Bluebird, whose then() loses the context', async () => {
    expect(await contextInThen('amqplib-0.8')).not.toBe(CONTEXT);
    expect(warnings).toEqual([expect.stringContaining('Bluebird.config({ asyncHooks: true })')]);
  });

  test.each([
    ['the setting', 'amqplib-0.8', true],
    ['an upgrade', 'amqplib-0.10.3', false],
  ])('keeps the context, with no warning, after %s', async (_, version, asyncHooks) => {
    Bluebird.config({ asyncHooks });
    expect(await contextInThen(version)).toBe(CONTEXT);
    expect(warnings).toEqual([]);
  });
});
