// In this folder, `@nats-io/transport-node` stands for the older `nats` package.
import { expect, test } from '@jest/globals';
import { consumerOpts, Match } from '@nats-io/transport-node';
import { current, run } from 'trace-carrier';
import { extract, inject, withMessage, wrapHandler } from 'trace-carrier/nats';
import { natsDriver } from '../contract/drivers/nats.js';
import { contract } from '../contract/index.js';
import { undecodedHeaders } from '../contract/nats-undecoded.js';
import { CONTEXT, FIELDS, fieldsOf, type Rig } from '../contract/rig.js';
import { eventually, uniqueName } from '../support/clients.js';

const { read } = natsDriver;
const timeout = 30_000;

test('the client under test is nats 2, whose Match is made of numbers', () => {
  expect(Match.IgnoreCase).toBe(2);
  expect(inject(CONTEXT).headers.get('TraceParent', Match.IgnoreCase)).toBe(FIELDS.traceparent);
});

// This client takes a reply subject with spaces in it, but not a payload that is a number.
const driver = { ...natsDriver, refused: () => ({ data: 7 }) };

contract(driver, (rig) => {
  services(rig);
  streams(rig);
});

undecodedHeaders();

function services(rig: Rig) {
  test("a service's handler continues a request, and its reply carries the context", async () => {
    const server = await rig.producer({});
    const service = await server.services.add({ name: 'billing', version: '1.0.0' });
    service.addEndpoint('charge', {
      subject: rig.place.name,
      handler: (_, request) => request.respondError(402, 'no funds', 'a', inject(current())),
    });
    await server.flush();

    const client = await rig.producer({});
    const reply = await run(CONTEXT, () => client.request(rig.place.name, 'a', { timeout }));
    expect(reply.headers.get('Nats-Service-Error')).toBe('no funds');
    rig.expectContinued(rig.before(fieldsOf(extract(reply)), 'CONSUMER'), 'PRODUCER');
  });

  test("the connection's options hold for a service's iterated request", async () => {
    const server = await rig.producer({ startTraces: false });
    const service = await server.services.add({ name: 'billing', version: '1.0.0' });
    const requests = service.addEndpoint('charge', { subject: rig.place.name });
    await server.flush();
    await rig.sendBare({ a: undefined });

    const { value: request } = await requests[Symbol.asyncIterator]().next();
    expect(withMessage(request, current)).toBeUndefined();
  });
}

function streams(rig: Rig) {
  async function createStream(options) {
    const { name } = rig.place;
    const client = await rig.producer(options);
    const manager = await client.jetstreamManager({ timeout });
    await manager.streams.add({ name, subjects: [name], storage: 'memory' });
    rig.defer(() => manager.streams.delete(name));
    return client.jetstream({ timeout });
  }

  test('JetStream stores the context beside its own headers', async () => {
    const js = await createStream({});
    await run(CONTEXT, () => js.publish(rig.place.name, 'a', { msgID: 'one' }));
    const consumer = await js.consumers.get(rig.place.name);
    const { headers } = read(await consumer.next());
    rig.expectContinued(headers, 'PRODUCER', { ...FIELDS, 'Nats-Msg-Id': 'one' });
  });

  test("the connection's 'restart' holds in the callback of js.subscribe", async () => {
    const js = await createStream({ mode: 'restart' });
    const seen = [];
    const callback = wrapHandler(() => void seen.push(fieldsOf(current())));
    const options = consumerOpts().deliverTo(uniqueName()).ackNone().callback(callback);
    await js.subscribe(rig.place.name, options);
    await rig.sendBare({ a: FIELDS });
    await eventually(() => seen.length > 0);
    rig.expectStarted(seen[0], 'CONSUMER');
  });
}
