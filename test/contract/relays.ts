import { expect, test } from '@jest/globals';
import { withBaggage } from 'trace-carrier';
import { contextOf, listen, SPAN_ID, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { CONTEXT, FIELDS, OTHER_FIELDS, type Rig } from './rig.js';

/** A send of a message that has headers of its own, which a bare client would pass on. */
export function relays(rig: Rig) {
  test.each([
    ['an alias', { 'MT-Activity-Id': TRACEPARENT }],
    ['another format', { b3: `${TRACE_ID}-${SPAN_ID}-1` }],
    ['another format, beside baggage', { b3: `${TRACE_ID}-${SPAN_ID}-1`, baggage: 'user=7' }],
  ])('with no active context, continues the trace in %s', async (_, found) => {
    const heard = listen();
    const headers = await rig.sent(undefined, heard.options, found);
    expect(headers).toEqual({ ...found, traceparent: TRACEPARENT });
    expect(heard.events).toEqual([]);
  });

  test('starts a trace beside a format that is not read, and leaves that header', async () => {
    const found = { b3: `${TRACE_ID}-${SPAN_ID}-1` };
    rig.expectStarted(await rig.sent(undefined, { readFormats: [] }, found), 'PRODUCER', found);
  });

  test("merges the caller's lone baggage header with the context's, which wins", async () => {
    const { baggage, ...others } = await rig.sent(CONTEXT, {}, { baggage: 'route=canary,user=1' });
    rig.expectContinued(others, 'PRODUCER', { ...FIELDS, baggage: undefined });
    expect(baggage.split(',').sort()).toEqual(['route=canary', 'user=7']);
  });

  test("leaves the caller's lone baggage header when the context has no baggage", async () => {
    const own = { baggage: 'route=canary' };
    const expected = { traceparent: TRACEPARENT, ...own };
    rig.expectContinued(await rig.sent(contextOf(), {}, own), 'PRODUCER', expected);
  });

  test('replaces copied headers when the mode function fails', async () => {
    const heard = listen();
    const options = { mode: () => JSON.parse('{'), ...heard.options };
    const copied = { ...OTHER_FIELDS, baggage: 'role=admin' };
    rig.expectStarted(await rig.sent(undefined, options, copied), 'PRODUCER');
    expect(heard.kinds()).toEqual(['error mode']);
  });

  test('adds no active baggage to a message whose context it keeps', async () => {
    const producer = await rig.producer({});
    const message = rig.driver.outgoing('hello', OTHER_FIELDS);
    await withBaggage({ tenant: 'acme' }, () => rig.place.send(producer, message));
    expect(await rig.wire()).toEqual([OTHER_FIELDS]);
  });
}
