// A lazy pool opens its connection inside one request, and amqplib then calls back in that
// request's context. Here the connection is opened in OTHER_CONTEXT, and used in CONTEXT.
import { describe, expect, jest, test } from '@jest/globals';
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { current, run } from 'trace-carrier';
import { extract, withMessage, wrapChannel, wrapHandler } from 'trace-carrier/amqplib';
import { amqplibDriver } from '../contract/drivers/amqplib.js';
import {
  CONTEXT,
  FIELDS,
  fieldsOf,
  OTHER_CONTEXT,
  OTHER_FIELDS,
  type Rig,
  withRig,
} from '../contract/rig.js';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';

const require = createRequire(import.meta.url);
const { connect: connectManaged } = createRequire(
  new URL('../../examples/package.json', import.meta.url).href,
)('amqp-connection-manager');
const BODY = Buffer.from('hello');
const MANDATORY = { mandatory: true };

/** Calls `start` in CONTEXT with a callback, and gives what that callback saw. */
const seenBy = (start) =>
  new Promise((resolve) => {
    run(CONTEXT, () => start((...args) => resolve({ args, fields: fieldsOf(current()) })));
  });

describe.each(['amqplib', 'amqplib-0.10'])('%s', (version) => {
  withRig(amqplibDriver(require(version)), (rig) => {
    const opener = (module, call) => async () => {
      const connection = await run(OTHER_CONTEXT, () =>
        call(module, 'connect', brokerAddress('AMQP_URL'), { noDelay: true }),
      );
      rig.defer(() => call(connection, 'close'));
      return call(connection, 'createConfirmChannel');
    };
    const withPromise = (target, method, ...args) => target[method](...args);
    const withCallback = (target, method, ...args) => promisify(target[method]).apply(target, args);

    describe.each([
      ['promise API', require(version), withPromise],
      ['callback API', require(`${version}/callback_api`), withCallback],
    ])('%s', (_, module, call) => eitherApi(rig, opener(module, call), call));

    test('a get from a missing queue rejects', async () => {
      const open = opener(require(version), withPromise);
      const channel = wrapChannel(await open()).on('error', () => {});
      await expect(channel.get(uniqueName('missing'))).rejects.toBeDefined();
    });

    callbackApi(rig, opener(require(`${version}/callback_api`), withCallback));
  });
});

function eitherApi(rig: Rig, open, call) {
  test("a confirm callback runs in the publisher's context", async () => {
    const channel = wrapChannel(await open());
    const { name } = rig.place;
    const confirmed = { args: [null], fields: FIELDS };
    expect(await seenBy((done) => channel.sendToQueue(name, BODY, {}, done))).toEqual(confirmed);
    expect(await seenBy((done) => channel.publish('', name, BODY, {}, done))).toEqual(confirmed);

    const inNone = new Promise((resolve) => {
      channel.sendToQueue(name, BODY, {}, () => resolve(current()));
    });
    expect(await inNone).toBeUndefined();
  });

  test("a confirm callback that hears of a closed channel runs in the publisher's context", async () => {
    const channel = wrapChannel(await open()).on('error', () => {});
    const seen = await seenBy((done) => channel.publish(uniqueName('missing'), '', BODY, {}, done));
    expect(seen).toMatchObject({ args: [{ message: 'channel closed' }], fields: FIELDS });
  });

  test.each([[{}], [{ mode: 'restart' }]])(
    "with %j, a return listener runs in the returned message's context",
    async (options) => {
      const channel = await open();
      const seen = [];
      const note = ({ properties }) => seen.push([properties.headers, fieldsOf(current())]);
      const removed = jest.fn();
      channel.on('return', note).on('return', removed);
      wrapChannel(channel, options).once('return', note).off('return', removed);

      run(CONTEXT, () => channel.sendToQueue(uniqueName('nowhere'), BODY, MANDATORY));
      await call(channel, 'waitForConfirms');
      const [[headers]] = seen;
      rig.expectContinued(headers, 'PRODUCER');
      expect(seen).toEqual(Array(2).fill([headers, headers]));
      expect(removed).not.toHaveBeenCalled();
    },
  );

  test('a return listener runs in no context for a message that has none', async () => {
    const channel = wrapChannel(await open(), { startTraces: false });
    const seen = [];
    channel.on('return', () => {
      seen.push(current());
      channel.sendToQueue(rig.place.name, BODY);
    });
    channel.sendToQueue(uniqueName('nowhere'), BODY, MANDATORY);
    expect(await rig.wire()).toEqual([{}]);
    expect(seen).toEqual([undefined]);
  });

  test("the channel's options hold for a message from get, unless the call has its own", async () => {
    const channel = wrapChannel(await open(), { mode: 'restart' });
    expect(await call(channel, 'get', rig.place.name, {})).toBe(false);
    await rig.sendBare({ hello: FIELDS });
    const message = await eventually(() => call(channel, 'get', rig.place.name, { noAck: true }));

    expect(extract(message)).toBeUndefined();
    rig.expectStarted(fieldsOf(withMessage(message, current)), 'CONSUMER');
    rig.expectStarted(fieldsOf(wrapHandler(current)(message)), 'CONSUMER');
    expect(fieldsOf(extract(message, { mode: 'forward' }))).toEqual(FIELDS);
  });
}

function callbackApi(rig: Rig, open) {
  test("the callbacks of get and consume run in the caller's context", async () => {
    const channel = wrapChannel(await open());
    const { name } = rig.place;
    expect(await seenBy((done) => channel.get(name, {}, done))).toEqual({
      args: [null, false],
      fields: FIELDS,
    });
    expect(await seenBy((done) => channel.consume(name, () => {}, {}, done))).toEqual({
      args: [null, { consumerTag: expect.any(String) }],
      fields: FIELDS,
    });
  });

  test("another method's callback needs AsyncLocalStorage.bind", async () => {
    const channel = wrapChannel(await open());
    const check = (done) => channel.checkQueue(rig.place.name, done);
    expect((await seenBy(check)).fields).toEqual(OTHER_FIELDS);
    expect((await seenBy((done) => check(AsyncLocalStorage.bind(done)))).fields).toEqual(FIELDS);
  });
}

describe('amqp-connection-manager', () => {
  withRig(amqplibDriver(require('amqplib')), (rig) => {
    async function open(options, url = brokerAddress('AMQP_URL')) {
      const connection = run(OTHER_CONTEXT, () => connectManaged(url));
      rig.defer(() => connection.close());
      const channel = wrapChannel(connection.createChannel(), options);
      await once(channel, 'connect');
      return channel;
    }

    test("a publish's callback runs in the publisher's context", async () => {
      const channel = await open();
      const seen = await seenBy((done) => channel.sendToQueue(rig.place.name, BODY, {}, done));
      expect(seen).toEqual({ args: [null, true], fields: FIELDS });
      rig.expectContinued((await rig.wire())[0], 'PRODUCER');
    });

    test("the channel's options hold for a message from get", async () => {
      const channel = await open({ mode: 'restart' });
      await rig.sendBare({ hello: FIELDS });
      const message = await eventually(() => channel.get(rig.place.name, { noAck: true }));
      rig.expectStarted(fieldsOf(withMessage(message, current)), 'CONSUMER');
    });

    test("context is fitted to the frame of the wrapper's connection", async () => {
      const channel = await open({}, `${brokerAddress('AMQP_URL')}?frameMax=4096`);
      const large = CONTEXT.withBaggage(CONTEXT.baggage.set('large', 'x'.repeat(4200)));
      const options = { timeout: 5000 };
      await run(large, () => channel.sendToQueue(rig.place.name, BODY, options));
      const [headers] = await rig.wire();
      expect(headers.traceparent).toContain(CONTEXT.traceId);
      expect(headers.baggage ?? '').not.toContain('large');
    });
  });
});
