import { expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { wrapClient } from 'trace-carrier/pubsub';
import { startLocalBroker } from '../brokers/local.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  withRig,
} from '../contract/rig.js';
import { withSdk, recorded } from '../contract/settings.js';
import { eventually } from '../support/clients.js';
import { listen } from '../support/values.js';
import { openClient, openTopic, pubsubDriver, SUBSCRIBER } from './pubsub-driver.js';

const { outgoing } = pubsubDriver;

withRig(
  pubsubDriver,
  (rig) => {
    test('the same topic and listener carry contexts after a kill and a restart', async () => {
      const server = await startLocalBroker('pubsub');
      rig.defer(() => server.stop());
      const connect = () => openClient(rig.defer, { apiEndpoint: server.url });
      const { name } = await openTopic(connect(), rig.defer);

      const heard = listen();
      const client = wrapClient(connect(), heard.options);
      const topic = client.topic(name);
      const subscription = client.subscription(name, SUBSCRIBER);
      rig.defer(() => subscription.close());
      const observer = rig.observer();
      subscription.on('message', (message) => (message.ack(), observer.note(message)));
      // The server forgets its subscriptions, and the stream may be back before they are.
      subscription.on('error', () => undefined);
      await run(CONTEXT, () => topic.publishMessage(outgoing('before')));
      await observer.seen(1);

      await server.kill();
      const impatient = client.topic(name, { gaxOpts: { timeout: 500, retry: null } });
      const failure = await new Promise((resolve) => {
        const callback = (error) => resolve([error?.code, fieldsOf(current())]);
        run(CONTEXT, () => impatient.publishMessage(outgoing('lost'), callback));
      });
      expect(failure).toEqual([expect.any(Number), FIELDS]);
      expect(recorded('PRODUCER').at(-1).attributes).toHaveProperty(['error.type']);

      await server.restart();
      await openTopic(connect(), rig.defer, { name });
      await run(OTHER_CONTEXT, () => topic.publishMessage(outgoing('after')));
      const seen = await eventually(() => {
        if (!subscription.isOpen) subscription.open();
        return recorded('CONSUMER').length > 1 && observer.seen(2);
      });

      rig.expectContinued(rig.before(seen.before, 'CONSUMER'), 'PRODUCER');
      rig.expectContinued(rig.before(seen.after, 'CONSUMER'), 'PRODUCER', OTHER_FIELDS);
      expect(heard.events).toEqual([]);
    }, 180_000);
  },
  [withSdk],
);
