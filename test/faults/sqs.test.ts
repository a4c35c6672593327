import { GetQueueAttributesCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { expect, test } from '@jest/globals';
import { current, run } from 'trace-carrier';
import { withMessage } from 'trace-carrier/sqs';
import { createQueue, sqsDriver } from '../contract/drivers/sqs.js';
import { CONTEXT, fieldsOf, OTHER_CONTEXT, OTHER_FIELDS, withRig } from '../contract/rig.js';
import { eventually } from '../support/clients.js';
import { deepFreeze } from '../support/values.js';

const { outgoing, read } = sqsDriver;

withRig(sqsDriver, (rig) => {
  const contextIn = (message) => fieldsOf(withMessage(message, current));

  test('a message that outstays its visibility timeout comes back in its context', async () => {
    const client = await rig.producer({});
    await run(CONTEXT, () => rig.place.send(client, outgoing('slow')));
    const input = { VisibilityTimeout: 1, MessageSystemAttributeNames: ['All'] };
    const [first] = await rig.place.take(1, client, input);
    const [again] = await run(OTHER_CONTEXT, () => rig.place.take(1, client, input));

    expect([first, again].map((got) => got.Attributes.ApproximateReceiveCount)).toEqual(['1', '2']);
    const { headers } = read(first);
    rig.expectContinued(headers, 'PRODUCER');
    for (const got of [first, again]) rig.expectContinued(contextIn(got), 'CONSUMER', headers);
  });

  test('a message that is moved to a dead-letter queue keeps its context', async () => {
    const client = await rig.producer({});
    const { Attributes } = await client.send(
      new GetQueueAttributesCommand({ QueueUrl: rig.place.name, AttributeNames: ['QueueArn'] }),
    );
    const policy = { deadLetterTargetArn: Attributes.QueueArn, maxReceiveCount: '1' };
    const doomed = { VisibilityTimeout: '0', RedrivePolicy: JSON.stringify(policy) };
    const source = await createQueue(rig.defer, doomed);
    await run(CONTEXT, () => source.send(client, outgoing('doomed')));

    const receive = async (QueueUrl) =>
      (await client.send(new ReceiveMessageCommand({ QueueUrl }))).Messages?.[0];
    const letter = await eventually(() => receive(source.name).then(() => receive(rig.place.name)));
    expect(letter.Body).toBe('doomed');
    rig.expectContinued(read(letter).headers, 'PRODUCER');
    rig.expectContinued(contextIn(letter), 'CONSUMER', read(letter).headers);
  });

  test('a partly failed batch delivers the rest, and its failed entry can go again', async () => {
    const client = await rig.producer({});
    const refused = { ...outgoing('b', { own: 'yes' }), ...sqsDriver.refused() };
    const entries = deepFreeze([outgoing('a'), refused, outgoing('c', OTHER_FIELDS)]);
    const result = await run(CONTEXT, () => rig.place.sendBatch(client, entries));

    expect(result.Failed.map(({ Id }) => Id)).toEqual(['entry-1']);
    expect(result.Successful.map(({ Id }) => Id).sort()).toEqual(['entry-0', 'entry-2']);
    const [a, c] = await rig.wire(2);
    rig.expectContinued(a, 'PRODUCER');
    expect(c).toEqual(OTHER_FIELDS);

    await run(OTHER_CONTEXT, () => rig.place.sendBatch(client, [{ ...refused, MessageBody: 'b' }]));
    rig.expectContinued((await rig.wire())[0], 'PRODUCER', { ...OTHER_FIELDS, own: 'yes' });
  });
});
