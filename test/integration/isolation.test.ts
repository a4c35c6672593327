import { describe } from '@jest/globals';
import amqp from 'amqplib';
import * as bullmq from 'bullmq';
import { amqplibDriver } from '../contract/drivers/amqplib.js';
import { bullmqDriver } from '../contract/drivers/bullmq.js';
import { kafkajsDriver } from '../contract/drivers/kafkajs.js';
import { mqttDriver } from '../contract/drivers/mqtt.js';
import { natsDriver } from '../contract/drivers/nats.js';
import { sqsDriver } from '../contract/drivers/sqs.js';
import { isolation } from '../contract/isolation.js';
import { withRig } from '../contract/rig.js';

describe.each([
  amqplibDriver(amqp),
  kafkajsDriver(4),
  sqsDriver,
  natsDriver,
  bullmqDriver(bullmq),
  mqttDriver,
])('$system', (driver) => withRig(driver, isolation));
