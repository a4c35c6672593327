import { elasticmq } from './elasticmq.js';
import { kafka } from './kafka.js';
import { mosquitto } from './mosquitto.js';
import { moto } from './moto.js';
import { nats } from './nats.js';
import { pubsub } from './pubsub.js';
import { amqp1, rabbitmq } from './rabbitmq.js';
import { redis } from './redis.js';

const usual = { rabbitmq, kafka, elasticmq, nats, redis, mosquitto } as const;

/** These start only when `--only` names them. The first two need Go and Python. */
const cloud = { pubsub, moto, amqp1 } as const;

export const definitions = { ...usual, ...cloud } as const;

export type BrokerKind = keyof typeof definitions;

export const ALL_KINDS = Object.keys(definitions) as readonly BrokerKind[];

export const DEFAULT_KINDS = Object.keys(usual) as readonly BrokerKind[];
