import { elasticmq } from './elasticmq.js';
import { kafka } from './kafka.js';
import { nats } from './nats.js';
import { rabbitmq } from './rabbitmq.js';

export const definitions = { rabbitmq, kafka, elasticmq, nats } as const;

export type BrokerKind = keyof typeof definitions;
