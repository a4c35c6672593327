import { expect, jest, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { deepFreeze } from '../support/values.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
  traceIdOf,
} from './rig.js';
import { batchSpans } from './spans.js';

/** For the clients that send several messages in one call. */
export function batchSends(rig: Rig) {
  const { outgoing } = rig.driver;

  if (rig.setting.recordsSpans) batchSpans(rig);

  test('treats each message of a frozen, mixed batch on its own', async () => {
    const producer = await rig.producer({});
    const batch = deepFreeze([
      outgoing('a'),
      outgoing('b', OTHER_FIELDS),
      outgoing('c', { own: 'yes', traceparent: FIELDS.traceparent, tracestate: 'stale=1' }),
    ]);
    await run(CONTEXT, () => rig.place.sendBatch(producer, batch));
    const [bare, relayed, copied] = await rig.wire(3);
    rig.expectContinued(bare, 'PRODUCER');
    expect(relayed).toEqual(OTHER_FIELDS);
    rig.expectContinued(copied, 'PRODUCER', { ...FIELDS, own: 'yes' });
  });

  test.each([
    ['trace, when none is active', undefined, traceIdOf],
    ['span id, in mode participate', CONTEXT, ({ traceparent }) => traceparent],
  ])('gives each repeat of one message in a batch its own %s', async (_, context, idOf) => {
    const producer = await rig.producer({ mode: 'participate' });
    await run(context, () => rig.place.sendBatch(producer, Array(3).fill(outgoing('same'))));
    const wire = await rig.wire(3);
    for (const headers of wire) {
      if (context) rig.expectChild(headers, 'PRODUCER');
      else rig.expectStarted(headers, 'PRODUCER');
    }
    expect(new Set(wire.map(idOf)).size).toBe(3);
  });
}

/** For the clients that also receive batches. `argumentOf` makes messages a handler's argument. */
export function batches(rig: Rig, argumentOf: (messages: unknown[]) => unknown) {
  const { adapter, read } = rig.driver;

  batchSends(rig);

  test("runs a batch handler in no message's context, and withMessage enters each", async () => {
    await rig.sendBare({ a: FIELDS, b: undefined, c: OTHER_FIELDS });
    const messages = await rig.place.take(3);
    const [self, argument, seen] = [{}, argumentOf(messages), {}];
    const handler = jest.fn(() => {
      for (const message of messages) {
        seen[read(message).body] = fieldsOf(adapter.withMessage(message, current));
      }
      return current();
    });
    const wrapped = adapter.wrapBatchHandler(adapter.wrapBatchHandler(handler));

    expectNoMessage(rig, fieldsOf(run(OTHER_CONTEXT, () => wrapped.call(self, argument))));
    expect(handler.mock.contexts[0]).toBe(self);
    expect(handler.mock.calls[0][0]).toBe(argument);
    rig.expectContinued(seen.a, 'CONSUMER');
    rig.expectStarted(seen.b, 'CONSUMER');
    rig.expectContinued(seen.c, 'CONSUMER', OTHER_FIELDS);
  });

  test('runs each turn of a withMessages loop in the context of its message', async () => {
    await rig.sendBare({ a: FIELDS, b: undefined, c: OTHER_FIELDS });
    const seen = {};
    for await (const message of adapter.withMessages(await rig.place.take(3))) {
      await new Promise(setImmediate);
      seen[read(message).body] = fieldsOf(current());
    }
    expect(current()).toBeUndefined();
    rig.expectContinued(seen.a, 'CONSUMER');
    rig.expectStarted(seen.b, 'CONSUMER');
    rig.expectContinued(seen.c, 'CONSUMER', OTHER_FIELDS);
  });

  test('rejects with the very error of a batch handler', async () => {
    await rig.sendBare({ a: FIELDS });
    const error = new Error('the very one');
    const wrapped = adapter.wrapBatchHandler(() => Promise.reject(error));
    await expect(wrapped(argumentOf(await rig.place.take(1)))).rejects.toBe(error);
  });
}

/** A batch handler has no context, or with spans that of the batch's own, which has no parent. */
export function expectNoMessage(rig: Rig, fields) {
  if (rig.setting.recordsSpans) rig.expectStarted(fields, 'CONSUMER');
  else expect(fields).toBeUndefined();
}
