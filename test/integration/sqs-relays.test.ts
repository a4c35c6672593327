// Messages whose trace is not in a traceparent attribute, and sends that begin inside another.
import { expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { extract, inject } from 'trace-carrier/sqs';
import { attributesOf, sqsDriver } from '../contract/drivers/sqs.js';
import { CONTEXT, FIELDS, OTHER_CONTEXT, OTHER_FIELDS, withRig } from '../contract/rig.js';
import { SPAN_ID, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { numbered } from './caps/aws.js';

const { outgoing } = sqsDriver;
const EARLIER_SPAN = 'e5'.repeat(8);
const EARLIER = `00-${TRACE_ID}-${EARLIER_SPAN}-01`;

const xRayOf = (spanId, traceId = TRACE_ID) =>
  `Root=1-${traceId.slice(0, 8)}-${traceId.slice(8)};Parent=${spanId};Sampled=1`;

const withTraceHeader = (AWSTraceHeader, input) => ({
  ...input,
  MessageSystemAttributes: attributesOf({ AWSTraceHeader }),
});

function cases(rig) {
  async function sent(context, input, options = {}) {
    const producer = await rig.producer(options);
    await run(context, () => rig.place.send(producer, input));
    return (await rig.wire())[0];
  }

  test('a relay with no active context continues the trace in an SNS envelope', async () => {
    const MessageAttributes = Object.fromEntries(
      Object.entries(FIELDS).map(([name, Value]) => [name, { Type: 'String', Value }]),
    );
    const body = JSON.stringify({ Type: 'Notification', Message: 'hello', MessageAttributes });
    expect(await sent(undefined, outgoing(body))).toEqual(FIELDS);
  });

  test('a relay with no active context continues the trace in AWSTraceHeader', async () => {
    const AWSTraceHeader = `${xRayOf(SPAN_ID)};Lineage=1:a87bd80c:0`;
    expect(await sent(undefined, withTraceHeader(AWSTraceHeader, outgoing('hello')))).toEqual({
      traceparent: TRACEPARENT,
      AWSTraceHeader,
    });
  });

  test.each([
    ['beside a copied traceparent', outgoing('hello', { traceparent: EARLIER })],
    ['alone', outgoing('hello')],
  ])('a stale AWSTraceHeader that was copied %s is rewritten', async (_, input) => {
    const stale = withTraceHeader(`${xRayOf(EARLIER_SPAN)};Lineage=1:a87bd80c:0`, input);
    const { AWSTraceHeader, ...fields } = await sent(CONTEXT, stale);
    rig.expectContinued(fields, 'PRODUCER');
    const spanId = fields.traceparent.split('-')[2];
    expect(AWSTraceHeader).toBe(`${xRayOf(spanId)};Lineage=1:a87bd80c:0`);
  });

  test('a stale AWSTraceHeader is rewritten when no attribute is free', async () => {
    const full = { MessageBody: 'hello', MessageAttributes: numbered(10) };
    const producer = await rig.producer({ onEvent: () => undefined });
    await run(CONTEXT, () => rig.place.send(producer, withTraceHeader(xRayOf(EARLIER_SPAN), full)));
    const { traceparent } = extract((await rig.place.take(1))[0]);
    rig.expectContinued({ traceparent }, 'PRODUCER', { traceparent: TRACEPARENT });
  });

  test("existing 'replace' rewrites an AWSTraceHeader of the trace that is sent", async () => {
    const input = withTraceHeader(xRayOf(EARLIER_SPAN), outgoing('hello', OTHER_FIELDS));
    const { AWSTraceHeader, traceparent } = await sent(CONTEXT, input, { existing: 'replace' });
    expect(AWSTraceHeader).toBe(xRayOf(traceparent.split('-')[2]));
  });

  test("a restart removes AWSTraceHeader, and the trace in NServiceBus's headers", async () => {
    const name = 'NServiceBus.AmazonSQS.Headers';
    const attributes = { [name]: JSON.stringify({ ...OTHER_FIELDS, own: 'yes' }) };
    const header = xRayOf(EARLIER_SPAN, OTHER_CONTEXT.traceId);
    const input = withTraceHeader(header, outgoing('hello', attributes));
    const expected = { ...FIELDS, [name]: '{"own":"yes"}' };
    rig.expectContinued(await sent(CONTEXT, input, { mode: 'restart' }), 'PRODUCER', expected);
  });

  test("after a restart, a full message does not go on in its CloudEvent's trace", async () => {
    const { MessageAttributes } = outgoing('hello', { ce_traceparent: OTHER_FIELDS.traceparent });
    const full = { MessageBody: 'a', MessageAttributes: { ...numbered(9), ...MessageAttributes } };
    const producer = await rig.producer({ mode: 'restart' });
    await run(CONTEXT, () => rig.place.send(producer, full));
    expect(extract((await rig.place.take(1))[0]).traceId).toBe(TRACE_ID);
  });

  test('a message that its context takes past the older cap keeps that context', async () => {
    const input = outgoing('x'.repeat(262_100), OTHER_FIELDS);
    expect(await sent(CONTEXT, input)).toEqual(OTHER_FIELDS);
  });

  test('inject rewrites a stale AWSTraceHeader', async () => {
    const input = inject(CONTEXT, withTraceHeader(xRayOf(EARLIER_SPAN), outgoing('hello')));
    await rig.place.send(await rig.producer(), input);
    expect(await rig.wire()).toEqual([{ ...FIELDS, AWSTraceHeader: xRayOf(SPAN_ID) }]);
  });

  test("another trace's AWSTraceHeader stays", async () => {
    const others = xRayOf(EARLIER_SPAN, OTHER_CONTEXT.traceId);
    const input = withTraceHeader(others, outgoing('hello', { traceparent: EARLIER }));
    const expected = { ...FIELDS, AWSTraceHeader: others };
    rig.expectContinued(await sent(CONTEXT, input), 'PRODUCER', expected);
  });

  test('the AWSTraceHeader beside a context that is kept stays', async () => {
    const input = withTraceHeader(xRayOf(EARLIER_SPAN), outgoing('hello', FIELDS));
    expect(await sent(undefined, input)).toEqual({
      ...FIELDS,
      AWSTraceHeader: xRayOf(EARLIER_SPAN),
    });
  });

  test.each(['initialize', 'build'])(
    'a message that a middleware sends in the %s step of another is traced',
    async (step) => {
      const producer = await rig.producer({});
      const audit = (next) => async (args) => {
        if (args.input.MessageBody === 'order') {
          await Promise.all([
            rig.place.send(producer, outgoing('audit')),
            run(OTHER_CONTEXT, () => rig.place.send(producer, outgoing('billing'))),
          ]);
        }
        return next(args);
      };
      producer.middlewareStack.add(audit, { step, priority: 'low' });
      await run(CONTEXT, () => rig.place.send(producer, outgoing('order')));

      const [audited, billed, ordered] = await rig.wire(3);
      rig.expectContinued(ordered, 'PRODUCER');
      rig.expectContinued(billed, 'PRODUCER', OTHER_FIELDS);
      rig.expectContinued(audited, 'PRODUCER');
    },
  );
}

withRig(sqsDriver, cases);
