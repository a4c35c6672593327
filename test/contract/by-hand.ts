import { expect, test } from '@jest/globals';
import { extract, inject, run } from 'trace-carrier';
import { contextOf, deepFreeze, listen, TRACEPARENT } from '../support/values.js';
import { CONTEXT, FIELDS, fieldsOf, OTHER_CONTEXT, OTHER_FIELDS, type Rig } from './rig.js';

/** No span is recorded here, so the expectations are the same in every setting. */
export function byHand(rig: Rig) {
  const { adapter, carrierOf, outgoing } = rig.driver;

  async function onWire(message) {
    await rig.place.send(await rig.producer(), message);
    return rig.driver.read((await rig.place.take(1))[0]);
  }

  async function received(headers) {
    await rig.sendBare({ hello: headers });
    return (await rig.place.take(1))[0];
  }

  test('inject puts the given context on a copy of deep-frozen input', async () => {
    const given = deepFreeze(outgoing('hello', { own: 'yes' }));
    const copy = run(OTHER_CONTEXT, () => adapter.inject(CONTEXT, given));
    expect(await onWire(copy)).toEqual({ body: 'hello', headers: { ...FIELDS, own: 'yes' } });
    expect(given).toEqual(outgoing('hello', { own: 'yes' }));
  });

  test('inject takes a message with no headers', async () => {
    expect((await onWire(adapter.inject(CONTEXT, outgoing('hello')))).headers).toEqual(FIELDS);
  });

  test('inject always replaces, every field', async () => {
    const copy = adapter.inject(contextOf(), outgoing('hello', OTHER_FIELDS), { existing: 'keep' });
    expect((await onWire(copy)).headers).toEqual({ traceparent: TRACEPARENT });
  });

  test('inject writes nothing without a context', async () => {
    const copy = run(CONTEXT, () => adapter.inject(undefined, outgoing('hello')));
    expect(await onWire(copy)).toEqual({ body: 'hello', headers: {} });
  });

  test('inject cuts the longest members of an oversized tracestate, and says so', async () => {
    const heard = listen();
    const long = (key) => `${key}=${'x'.repeat(256)}`;
    const context = contextOf(TRACEPARENT, `${long('a')},${long('b')},c=1`);
    const { headers } = await onWire(adapter.inject(context, outgoing('hello'), heard.options));
    expect(headers).toEqual({ traceparent: TRACEPARENT, tracestate: `${long('a')},c=1` });
    expect(heard.kinds()).toEqual(['truncated tracestate']);
  });

  test('extract gives the context as it was sent, unless the mode is restart', async () => {
    const message = await received(FIELDS);
    expect(fieldsOf(adapter.extract(message))).toEqual(FIELDS);
    expect(adapter.extract(message, { mode: 'restart' })).toBeUndefined();
  });

  test('extract reads names in any letter case', async () => {
    const spelled = { TraceParent: TRACEPARENT, TRACESTATE: 'a=1,b=2', Baggage: 'user=7' };
    expect(fieldsOf(adapter.extract(await received(spelled)))).toEqual(FIELDS);
  });

  test('extract gives nothing for absent headers', async () => {
    const heard = listen();
    const message = await received(undefined);
    expect(run(CONTEXT, () => adapter.extract(message, heard.options))).toBeUndefined();
    expect(heard.events).toEqual([]);
  });

  test('extract gives nothing and an event for an unreadable traceparent', async () => {
    const heard = listen();
    const message = await received({ ...FIELDS, traceparent: TRACEPARENT.toUpperCase() });
    expect(adapter.extract(message, heard.options)).toBeUndefined();
    expect(heard.kinds()).toEqual(['invalid traceparent']);
  });

  if (rig.driver.lacksGetterAndSetter) return;

  test("the getter and setter serve the core's calls", async () => {
    const { getter, setter } = adapter;
    const message = outgoing('hello', { own: 'yes', TraceParent: OTHER_FIELDS.traceparent });
    inject(CONTEXT, carrierOf(message), { setter });
    await rig.place.send(await rig.producer(), message);
    const [arrived] = await rig.place.take(1);
    expect(rig.driver.read(arrived).headers).toEqual({ ...FIELDS, own: 'yes' });
    expect(fieldsOf(extract(carrierOf(arrived), { getter }))).toEqual(FIELDS);
  });
}
