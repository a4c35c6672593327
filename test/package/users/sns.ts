import * as aws from '@aws-sdk/client-sns';
import { current } from 'trace-carrier';
import { inject, wrapClient } from 'trace-carrier/sns';

export async function main(TopicArn: string, given: aws.PublishCommandInput) {
  const client: aws.SNSClient = wrapClient(new aws.SNSClient({}));
  await client.send(new aws.PublishCommand(inject(current(), given)));
  await client.send(new aws.PublishCommand(inject(current(), { TopicArn, Message: 'order' })));
  const PublishBatchRequestEntries = [inject(current(), { Id: '1', Message: 'order' })];
  await client.send(new aws.PublishBatchCommand({ TopicArn, PublishBatchRequestEntries }));
}
