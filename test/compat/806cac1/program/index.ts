// The whole program. Each step is a function that throws when a result is not the released one.
import * as amqplib from './amqplib.js';
import * as carriers from './carriers.js';
import * as kafkajs from './kafkajs.js';
import * as lambda from './lambda.js';
import * as nats from './nats.js';
import * as opentelemetry from './opentelemetry.js';
import * as options from './options.js';
import * as outsideAdapter from './outside-adapter.js';
import * as sns from './sns.js';
import * as sqs from './sqs.js';
import * as values from './values.js';

const parts = {
  values,
  carriers,
  options,
  outsideAdapter,
  amqplib,
  kafkajs,
  sqs,
  sns,
  lambda,
  nats,
  opentelemetry,
};

export const steps: Record<string, () => unknown> = {};
for (const [part, functions] of Object.entries(parts)) {
  for (const [name, step] of Object.entries<() => unknown>(functions)) {
    steps[`${part}: ${name}`] = step;
  }
}
