import * as aws from '@aws-sdk/client-sqs';
import * as core from 'trace-carrier';
import * as traced from 'trace-carrier/sqs';

export const standalone = traced.wrapHandler(async (message) => message.ReceiptHandle);
export const standaloneBatch = traced.wrapBatchHandler(async (messages) => messages[0]?.Body);
const annotated = traced.wrapHandler((message: aws.Message, attempt: number) => [message, attempt]);

export async function main(QueueUrl: string, given: aws.SendMessageCommandInput) {
  const client: aws.SQSClient = traced.wrapClient(new aws.SQSClient({}), { traceHeader: 'always' });
  const context = core.current();

  await traced.wrapClient(new aws.SQS({})).sendMessage(traced.inject(context, given));
  await client.send(
    new aws.SendMessageCommand(traced.inject(context, { QueueUrl, MessageBody: 'order' })),
  );
  const entry = traced.inject(context, {
    Id: '1',
    MessageBody: 'order',
    MessageAttributes: { kind: { DataType: 'String', StringValue: 'new' } },
  });
  const { MessageAttributes } = entry;
  core.inject(context, MessageAttributes, { setter: traced.setter });
  await client.send(new aws.SendMessageBatchCommand({ QueueUrl, Entries: [entry] }));

  const { Messages = [] } = await client.send(new aws.ReceiveMessageCommand({ QueueUrl }));
  await standaloneBatch(Messages);
  for await (const { ReceiptHandle } of traced.withMessages(Messages))
    core.recordError(ReceiptHandle?.length);
  await Promise.all(Messages.map(standalone));
  await Promise.all(Messages.map(traced.wrapHandler(async (message) => message.ReceiptHandle)));
  for (const message of Messages) {
    annotated(message, 1);
    core.extract(message.MessageAttributes, { getter: traced.getter });
    const body: string | undefined = traced.withMessage(message, () => message.Body);
    console.log(body, traced.extract(message)?.traceId);
  }
  // @ts-expect-error a batch is not a message
  await standalone(Messages);
}
