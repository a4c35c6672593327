import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { context, metrics, propagation } from '@opentelemetry/api';
import { withMessage, wrapBatchHandler, wrapClient } from 'trace-carrier/sqs';
import { attributesOf, createQueue, sqsDriver } from '../contract/drivers/sqs.js';
import { closing } from '../contract/rig.js';
import { SPAN_ID, TRACE_ID, TRACEPARENT } from '../support/values.js';
import { CONSUMED, registerMeters, SENT } from '../unit/integrations/opentelemetry/meters.js';
import * as sdk from '../unit/integrations/opentelemetry/sdk.js';

const { spans } = sdk;
const defer = closing(afterEach);
const warnings = sdk.watchWarnings();
let queue, bare;

beforeEach(async () => {
  sdk.setUp();
  queue = await createQueue(defer);
  bare = await queue.producer();
});

async function received(input) {
  await queue.send(bare, { MessageBody: 'in', ...input });
  return (await queue.take(1))[0];
}

function receivedWithXRay(fields) {
  const root = `Root=1-${TRACE_ID.slice(0, 8)}-${TRACE_ID.slice(8)}`;
  return received({ MessageSystemAttributes: attributesOf({ AWSTraceHeader: root + fields }) });
}

test("SQS accepts what OpenTelemetry's propagator writes inside a handler", async () => {
  const message = await received({ MessageAttributes: attributesOf({ traceparent: TRACEPARENT }) });
  await withMessage(message, () => {
    const headers = {};
    propagation.inject(context.active(), headers);
    return queue.send(bare, { MessageBody: 'out', MessageAttributes: attributesOf(headers) });
  });
  const [relayed] = await queue.take(1);
  expect(sqsDriver.read(relayed).headers).toEqual({ traceparent: sdk.traceparentOf(spans[0]) });
});

test.each([
  [`;Parent=${SPAN_ID};Sampled=?`, SPAN_ID],
  [`;Parent=${SPAN_ID}`, SPAN_ID],
  ['', undefined],
])('an AWSTraceHeader of a Root and "%s" gives a span in that trace', async (fields, parent) => {
  withMessage(await receivedWithXRay(fields), () => {});
  expect(spans.map((span) => [sdk.traceOf(span), sdk.parentOf(span)])).toEqual([
    [TRACE_ID, parent],
  ]);
});

test('an AWSTraceHeader with Sampled=0 gives no span, and a warning', async () => {
  withMessage(await receivedWithXRay(`;Parent=${SPAN_ID};Sampled=0`), () => {});
  expect(spans).toEqual([]);
  expect(warnings).toEqual([expect.stringContaining('Sampled=0')]);
});

test('the entries of a batch are counted by their own outcomes, and consumed once', async () => {
  const meters = registerMeters();
  defer(() => metrics.disable());
  const client = wrapClient(await queue.producer());
  const entries = [{ MessageBody: 'a' }, sqsDriver.refused(), { MessageBody: 'b' }];
  const { Failed } = await queue.sendBatch(client, entries);
  expect(await meters.outcomes(SENT)).toEqual({ ok: 2, [Failed[0].Code]: 1 });

  const enterEach = (messages) => messages.forEach((message) => withMessage(message, () => {}));
  wrapBatchHandler(enterEach)(await queue.take(2, client));
  expect(await meters.outcomes(CONSUMED)).toEqual({ ok: 2 });
});
