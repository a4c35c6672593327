import { expect, test } from '@jest/globals';
import { listen } from '../support/values.js';
import { useWarnings } from '../support/warnings.js';
import type { Rig } from './rig.js';

const BODY = Buffer.from('hello');

export const NOT_MESSAGES: [string, unknown][] = [
  ['a string', 'hello'],
  ['a number', 7],
  ['a Buffer', BODY],
  ['a parsed body', { id: 1 }],
  ['an empty array', []],
  ['an array of one number', [1]],
  ['an array of one parsed body', [{ id: 1 }]],
  ['an array of parsed bodies', [{ id: 1 }, { id: 2 }]],
];

/** By system, a message with the members that its client gives it, and no trace headers. */
export const MESSAGES = {
  rabbitmq: { content: BODY, fields: { routingKey: 'orders' }, properties: { headers: {} } },
  kafka: { key: null, value: BODY, offset: '0', attributes: 0, headers: {}, batchContext: {} },
  aws_sqs: { MessageId: '1', ReceiptHandle: 'handle', Body: 'hello' },
  'aws.sns': { Type: 'Notification', MessageId: '1', TopicArn: 'orders', Message: 'hello' },
  bullmq: { id: '1', name: 'job', data: 'hello', opts: {}, queueName: 'orders' },
  mqtt: { cmd: 'publish', topic: 'orders', payload: BODY, qos: 0, properties: {} },
  nats: { subject: 'orders', sid: 1, data: BODY, headers: undefined },
};

export const messagesOtherThan = (...systems: string[]): [string, unknown][] =>
  Object.entries(MESSAGES)
    .filter(([system]) => !systems.includes(system))
    .map(([system, message]) => [`a message of ${system}`, message]);

export function mistakes(rig: Rig) {
  const { adapter, system } = rig.driver;
  const warnings = useWarnings();

  // One test takes all of them, because every test opens a place on the broker.
  test("a body, a list or another client's message gives the event and the warning", () => {
    for (const [name, given] of [...NOT_MESSAGES, ...messagesOtherThan(system)]) {
      const heard = listen();
      const result = adapter.withMessage(given, () => 'handled', heard.options);
      expect([name, result, heard.kinds()[0]]).toEqual([name, 'handled', 'error message']);
      expect(warnings).toContainEqual(expect.stringContaining(heard.events[0].reason));
    }
  });

  test('nothing, or a real message without headers, gives neither', async () => {
    await rig.sendBare({ hello: undefined });
    const [message] = await rig.place.take(1);
    const heard = listen();
    for (const given of [undefined, null, message]) adapter.extract(given, heard.options);
    expect({ events: heard.events, warnings }).toEqual({ events: [], warnings: [] });
  });
}
