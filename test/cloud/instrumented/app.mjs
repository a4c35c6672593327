import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { PubSub } from '@google-cloud/pubsub';
import scenario from './scenario.cjs';

await scenario.run({ EventBridgeClient, PutEventsCommand, PubSub });
