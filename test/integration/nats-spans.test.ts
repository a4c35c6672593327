import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { Svcm } from '@nats-io/services';
import { connect } from '@nats-io/transport-node';
import { metrics, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { withMessage, withMessages, wrapConnection, wrapHandler } from 'trace-carrier/nats';
import { closing } from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import {
  LOSSES,
  PROCESS_DURATION,
  registerMeters,
} from '../unit/integrations/opentelemetry/meters.js';
import { setUp, spans } from '../unit/integrations/opentelemetry/sdk.js';

const { ERROR, UNSET } = SpanStatusCode;
const timeout = 30_000;
const defer = closing(afterEach);
let bare, wrapped, subject, meters;

async function open() {
  const connection = await connect({ servers: brokerAddress('NATS_URL') });
  defer(() => connection.close());
  return connection;
}

beforeEach(async () => {
  meters = registerMeters();
  defer(() => metrics.disable());
  setUp();
  subject = uniqueName();
  bare = await open();
  wrapped = wrapConnection(await open());
});

const named = (operation) => spans.filter(({ name }) => name === `${operation} ${subject}`);
const outcomeOf = ({ status, attributes }) => [status.code, attributes['error.type']];

async function outcomes(operation) {
  await eventually(() => named(operation)[0]?.ended, 10_000);
  return named(operation).map(outcomeOf);
}

describe("a service's endpoint", () => {
  async function serve(handler?) {
    const service = await new Svcm(wrapped).add({ name: 'billing', version: '1.0.0' });
    defer(() => service.stop());
    const requests = service.addEndpoint('charge', { subject, handler });
    await wrapped.flush();
    return requests;
  }
  const request = async () => wrapConnection(await open()).request(subject, 'a', { timeout });

  test.each([
    ['responds', (_, message) => message.respond('b'), [UNSET, undefined]],
    ['calls respondError', (_, message) => message.respondError(503, 'busy'), [ERROR, '503']],
    [
      'throws',
      () => {
        throw new Error('no funds');
      },
      [ERROR, '500'],
    ],
    [
      'calls respondError after it has waited',
      async (_, message) => {
        await bare.flush();
        message.respondError(500, 'no funds');
      },
      [ERROR, '500'],
    ],
  ])('that %s has the same outcome on both sides', async (_, handler, outcome) => {
    await serve(handler);
    await request();
    expect(await outcomes('process')).toEqual([outcome]);
    expect(await outcomes('send')).toEqual([outcome]);
    expect(await meters.outcomes(PROCESS_DURATION)).toEqual({ [outcome[1] ?? 'ok']: 1 });
  });

  test('that is async has a span until it responds', async () => {
    let goOn;
    await serve(async (_, message) => {
      await new Promise((resolve) => (goOn = resolve));
      message.respond('b');
    });
    const reply = request();
    await eventually(() => goOn);
    await bare.flush();
    const whileWaiting = named('process').map(({ ended }) => ended);
    goOn();
    await reply;
    expect(whileWaiting).toEqual([false]);
    expect(await outcomes('process')).toEqual([[UNSET, undefined]]);
  });

  test('that never responds is given up on', async () => {
    let onCall;
    const called = new Promise((resolve) => (onCall = resolve));
    await serve(onCall);
    jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
    try {
      bare.publish(subject, 'a', { reply: uniqueName() });
      await called;
      jest.runOnlyPendingTimers();
    } finally {
      jest.useRealTimers();
    }
    expect(await outcomes('process')).toEqual([[ERROR, 'no_response']]);
  });

  test('that has not responded ends its span when the connection closes', async () => {
    await serve(() => {});
    bare.publish(subject, 'a', { reply: uniqueName() });
    await eventually(() => named('process')[0]);
    await wrapped.close();
    expect(await outcomes('process')).toEqual([[UNSET, undefined]]);
  });

  test('does not make a plain queue subscriber of its connection wait for a reply', async () => {
    await serve(() => {});
    subject = uniqueName();
    wrapped.subscribe(subject, { queue: 'q', callback() {} });
    await wrapped.flush();
    bare.publish(subject, 'a', { reply: uniqueName() });
    expect(await outcomes('process')).toEqual([[UNSET, undefined]]);
  });

  test('that is iterated fails its span with respondError', async () => {
    const requests = await serve();
    const reply = request();
    const { value: message } = await requests[Symbol.asyncIterator]().next();
    withMessage(message, () => message.respondError(500, 'no funds'));
    await reply;
    expect(await outcomes('process')).toEqual([[ERROR, '500']]);
  });

  test('that is sent a message which wants no reply ends its span on return', async () => {
    await serve(() => {});
    bare.publish(subject, 'a');
    expect(await outcomes('process')).toEqual([[UNSET, undefined]]);
  });
});

test('a plain subscriber that leaves a request unanswered ends its span on return', async () => {
  wrapped.subscribe(subject, { callback() {} });
  await wrapped.flush();
  bare.publish(subject, 'a', { reply: uniqueName() });
  expect(await outcomes('process')).toEqual([[UNSET, undefined]]);
});

describe.each([
  [
    'withMessage',
    async (consumer, handler) => {
      const message = await consumer.next();
      await withMessage(message, () => handler(message));
    },
  ],
  [
    'withMessages',
    async (consumer, handler) => {
      for await (const message of withMessages(await consumer.consume()))
        return await handler(message);
    },
  ],
  [
    'wrapHandler',
    async (consumer, handler) => {
      const messages = await consumer.consume({ callback: wrapHandler(handler) });
      defer(() => messages.stop());
    },
  ],
])('a JetStream message under %s', (_, handle) => {
  test.each([
    ['ack', [], [UNSET, undefined]],
    ['working', [], [UNSET, undefined]],
    ['nak', [], [ERROR, 'nak']],
    ['nak', [60_000], [ERROR, 'nak']],
    ['term', [], [ERROR, 'term']],
    ['term', ['poison'], [ERROR, 'term']],
  ])('that is given %s(%j) has the outcome %j', async (answer, args, outcome) => {
    const manager = await jetstreamManager(bare, { timeout });
    await manager.streams.add({ name: subject, subjects: [subject], storage: 'memory' });
    defer(() => manager.streams.delete(subject));
    const config = { durable_name: 'worker', ack_policy: 'explicit', max_deliver: 1 };
    await manager.consumers.add(subject, config);
    await jetstream(bare, { timeout }).publish(subject, 'a');

    const consumer = await jetstream(wrapped, { timeout }).consumers.get(subject, 'worker');
    await handle(consumer, async (message) => {
      await bare.flush();
      message[answer](...args);
    });
    expect(await outcomes('process')).toEqual([outcome]);
  });
});

describe.each(['*', '>'])('fifty subjects on a subscription that ends in %s', (wildcard) => {
  test.each([
    ['a callback', (pattern) => wrapped.subscribe(pattern, { callback() {} })],
    [
      'iteration',
      async (pattern) => {
        for await (const message of wrapped.subscribe(pattern)) withMessage(message, () => {});
      },
    ],
  ])('have one span name and one series, by %s', async (_, subscribe) => {
    const pattern = `${subject}.${wildcard}`;
    void subscribe(pattern);
    await wrapped.flush();
    const subjects = Array.from({ length: 50 }, (_, id) => `${subject}.${id}`);
    for (const each of subjects) bare.publish(each, 'a');
    await eventually(() => spans[49]?.ended);

    const template = { 'messaging.destination.template': pattern };
    expect(spans).toMatchObject(
      subjects.map((each) => ({
        name: `process ${pattern}`,
        kind: SpanKind.CONSUMER,
        attributes: { ...template, 'messaging.destination.name': each },
      })),
    );
    for (const metric of [PROCESS_DURATION, LOSSES]) {
      expect(await meters.series(metric)).toMatchObject([{ count: 50, attributes: template }]);
    }
  });
});
