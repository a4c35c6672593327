import { type Message, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';

/** A client for a local stand-in of SQS, which accepts any credentials. */
export function localSqs(endpoint: string): SQSClient {
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  // The SDK's notice about Node versions would land in the middle of the output.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const credentials = { accessKeyId: 'demo', secretAccessKey: 'demo' };
  return new SQSClient({ endpoint, region: 'us-east-1', credentials });
}

/** Waits for the queue's next message. */
export async function nextMessage(sqs: SQSClient, QueueUrl: string | undefined): Promise<Message> {
  const { Messages } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, WaitTimeSeconds: 20 }));
  if (!Messages?.[0]) throw new Error(`no message came from ${QueueUrl}`);
  return Messages[0];
}
