// Intercepts the commands that publish.
import type { PublishBatchCommandInput as BatchInput } from '@aws-sdk/client-sns';
import type { Sender } from '../../src/index.js';
import { sendEntries, sendOne } from '../aws/send.js';
import { intercept, type Next } from '../aws/wrap.js';
import type { SnsMessage } from './types.js';

const ENTRIES = 'PublishBatchRequestEntries';

export function instrumentClient(client: object, sender: Sender<SnsMessage>): void {
  intercept(client, {
    PublishCommand: (input: SnsMessage, next: Next) =>
      sendOne(sender, input, destinationOf(input), next),

    PublishBatchCommand: (input: BatchInput, next: Next) =>
      sendEntries<SnsMessage, typeof ENTRIES>(sender, input, ENTRIES, input.TopicArn, next),
  });
}

export function destinationOf(input: SnsMessage): string | undefined {
  return input.TopicArn ?? input.TargetArn;
}
