import { elasticmq } from './elasticmq.js';
import { kafka } from './kafka.js';
import { mosquitto } from './mosquitto.js';
import { nats } from './nats.js';
import { rabbitmq } from './rabbitmq.js';
import { redis } from './redis.js';

export const definitions = { rabbitmq, kafka, elasticmq, nats, redis, mosquitto } as const;

export type BrokerKind = keyof typeof definitions;

export const ALL_KINDS = Object.keys(definitions) as readonly BrokerKind[];
