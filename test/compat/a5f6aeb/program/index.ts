// The program for what this release added. Each step throws when a result is not the released one.
import * as amqplib from './amqplib.js';
import * as bullmq from './bullmq.js';
import * as eventbridge from './eventbridge.js';
import * as instrumentation from './instrumentation.js';
import * as kafkajs from './kafkajs.js';
import * as kit from './kit.js';
import * as nestjs from './nestjs.js';
import * as opentelemetry from './opentelemetry.js';
import * as outsideAdapter from './outside-adapter.js';
import * as pubsub from './pubsub.js';

const parts = {
  kit,
  outsideAdapter,
  amqplib,
  kafkajs,
  bullmq,
  pubsub,
  eventbridge,
  opentelemetry,
  nestjs,
  // This one comes last, because its hooks and its bridge stay for the rest of the process.
  instrumentation,
};

export const steps: Record<string, () => unknown> = Object.fromEntries(
  Object.entries(parts).flatMap(([part, functions]) =>
    Object.entries<() => unknown>(functions).map(([name, step]) => [`${part}: ${name}`, step]),
  ),
);
