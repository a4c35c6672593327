import { isolation } from '../contract/isolation.js';
import { withRig } from '../contract/rig.js';
import { openClient, openTopic, pubsubDriver } from './pubsub-driver.js';

async function connect(deferToEnd) {
  const client = openClient(deferToEnd);
  // The server gives a stream about one message in ten milliseconds.
  return (defer) => openTopic(client, defer, { streams: 64 });
}

withRig({ ...pubsubDriver, connect }, isolation);
