// The attributes and envelopes in which other tracers and frameworks send a context over SQS.
import { expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { extract } from 'trace-carrier/sqs';
import { sqsDriver } from '../contract/drivers/sqs.js';
import { CONTEXT, FIELDS, fieldsOf, withRig } from '../contract/rig.js';
import { plain } from '../contract/settings.js';
import { listen, SPAN_ID, TRACE_ID, TRACEPARENT } from '../support/values.js';

const { outgoing, read } = sqsDriver;

/** The ids of `TRACEPARENT`, as dd-trace writes them. */
const DATADOG = {
  'x-datadog-trace-id': '11646767826930344353',
  'x-datadog-parent-id': '12876550765177647794',
  'x-datadog-sampling-priority': '1',
  'x-datadog-tags': '_dd.p.tid=a1a1a1a1a1a1a1a1',
};
const PACKED = JSON.stringify({ ...DATADOG, ...FIELDS });

const notification = (Message, MessageAttributes?) =>
  JSON.stringify({ Type: 'Notification', MessageId: 'id', Message, MessageAttributes });
const event = (detail) =>
  JSON.stringify({ version: '0', id: 'id', 'detail-type': 'order', source: 'shop', detail });

function cases(rig) {
  /** The message as a wrapped client gets it, whose caller asks for no attribute. */
  async function received(input, options = {}) {
    await rig.place.send(await rig.producer(), input);
    return (await rig.place.take(1, await rig.producer(options), {}))[0];
  }

  test.each([
    ['_datadog as a String', outgoing('hello', { _datadog: PACKED }), FIELDS],
    [
      '_datadog as a Binary',
      {
        MessageBody: 'hello',
        MessageAttributes: { _datadog: { DataType: 'Binary', BinaryValue: Buffer.from(PACKED) } },
      },
      FIELDS,
    ],
    [
      "_datadog with Datadog's ids alone",
      outgoing('hello', { _datadog: JSON.stringify(DATADOG) }),
      { traceparent: TRACEPARENT },
    ],
    [
      '_datadog as a String in an SNS envelope',
      outgoing(notification('hello', { _datadog: { Type: 'String', Value: PACKED } })),
      FIELDS,
    ],
    [
      '_datadog as a Binary in an SNS envelope',
      outgoing(notification('hello', { _datadog: { Type: 'Binary', Value: btoa(PACKED) } })),
      FIELDS,
    ],
    ["_datadog in an event's detail", outgoing(event({ _datadog: JSON.parse(PACKED) })), FIELDS],
    [
      "_datadog in an event's detail in an SNS envelope",
      outgoing(notification(event({ _datadog: JSON.parse(PACKED) }))),
      FIELDS,
    ],
    [
      "NServiceBus's headers",
      outgoing('hello', {
        'NServiceBus.AmazonSQS.Headers': JSON.stringify({ 'NServiceBus.Version': '9', ...FIELDS }),
      }),
      FIELDS,
    ],
  ])('a wrapped client asks for and reads %s', async (_, input, expected) => {
    const heard = listen();
    expect(fieldsOf(extract(await received(input, heard.options)))).toEqual(expected);
    expect(heard.events).toEqual([]);
  });

  test.each([
    ['_datadog', '{"traceparent": secret'],
    ['NServiceBus.AmazonSQS.Headers', '["secret"]'],
  ])('a malformed %s gives an event', async (field, value) => {
    const heard = listen();
    const message = await received(outgoing('hello', { [field]: value }), heard.options);
    expect(extract(message)).toBeUndefined();
    expect(heard.events).toMatchObject([
      { type: 'invalid', field, reason: expect.not.stringContaining('secret') },
    ]);
  });

  test('a wrapped client asks only for the formats and aliases that it reads', async () => {
    const wanted = { b3: `${TRACE_ID}-${SPAN_ID}-1`, 'my-parent': TRACEPARENT };
    const input = outgoing('hello', { ...wanted, _datadog: PACKED, 'Diagnostic-Id': TRACEPARENT });
    const message = await received(input, { readFormats: ['b3'], aliases: ['my-parent'] });
    expect(read(message).headers).toEqual(wanted);
  });

  test('with enabled off, a wrapped client asks for nothing more', async () => {
    expect(read(await received(outgoing('hello', FIELDS), { enabled: false })).headers).toEqual({});
  });

  test("'datadog' is written as one String attribute", async () => {
    const producer = await rig.producer({ writeFormats: ['datadog'] });
    await run(CONTEXT, () => rig.place.send(producer, outgoing('hello')));
    const [{ MessageAttributes }] = await rig.place.take(1);

    const { _datadog, ...others } = MessageAttributes;
    expect(Object.keys(others).sort()).toEqual(Object.keys(FIELDS).sort());
    expect(_datadog.DataType).toBe('String');
    expect(JSON.parse(_datadog.StringValue)).toMatchObject({
      ...DATADOG,
      traceparent: TRACEPARENT,
    });
  });

  test('a stale _datadog of the active trace is rewritten', async () => {
    const stale = JSON.stringify({ ...DATADOG, 'x-datadog-parent-id': '255' });
    const { _datadog } = await rig.sent(CONTEXT, {}, { _datadog: stale });
    expect(JSON.parse(_datadog)).toMatchObject({ ...DATADOG, traceparent: TRACEPARENT });
  });
}

withRig(sqsDriver, cases, [plain]);
