import { expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { extract } from 'trace-carrier/sqs';
import { batches } from '../contract/batches.js';
import { sqsDriver } from '../contract/drivers/sqs.js';
import { contract } from '../contract/index.js';
import { CONTEXT } from '../contract/rig.js';
import { sqsClient } from '../support/clients.js';
import { SPAN_ID, TRACE_ID, TRACEPARENT } from '../support/values.js';

const X_RAY = `Root=1-${TRACE_ID.slice(0, 8)}-${TRACE_ID.slice(8)};Parent=${SPAN_ID};Sampled=1`;

test('the client under test is 3.300', async () => {
  const userAgent = await sqsClient().config.defaultUserAgentProvider();
  expect(userAgent).toContainEqual(['aws-sdk-js', '3.300.0']);
});

contract(sqsDriver, (rig) => {
  batches(rig, (messages) => messages);

  // This client does not know MessageSystemAttributeNames, and leaves it out of the request.
  test('a wrapped receive gets the AWSTraceHeader that a bare client sent', async () => {
    await rig.place.send(await rig.producer(), {
      MessageBody: 'hello',
      MessageSystemAttributes: { AWSTraceHeader: { DataType: 'String', StringValue: X_RAY } },
    });
    const [message] = await rig.place.take(1, await rig.producer({}), {});
    expect(message.Attributes.AWSTraceHeader).toBe(X_RAY);
    expect(extract(message).traceparent).toBe(TRACEPARENT);
  });

  test('a message with ten attributes of its own keeps its trace in AWSTraceHeader', async () => {
    const ten = Object.fromEntries([...'abcdefghij'].map((name) => [name, 'own']));
    const client = await rig.producer({});
    await run(CONTEXT, () => rig.place.send(client, sqsDriver.outgoing('hello', ten)));

    const [message] = await rig.place.take(1, client, { MessageAttributeNames: ['All'] });
    expect(sqsDriver.read(message).headers).toEqual({
      ...ten,
      AWSTraceHeader: expect.stringContaining(X_RAY.split(';')[0]),
    });
    expect(extract(message).traceId).toBe(TRACE_ID);
  });
});
