/* eslint-disable @typescript-eslint/no-require-imports */
const { EventBridgeClient, PutEventsCommand } = require('@aws-sdk/client-eventbridge');
const { PubSub } = require('@google-cloud/pubsub');

require('./scenario.cjs').run({ EventBridgeClient, PutEventsCommand, PubSub });
