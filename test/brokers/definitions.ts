import { elasticmq } from './elasticmq.js';
import { kafka } from './kafka.js';
import { mosquitto } from './mosquitto.js';
import { nats } from './nats.js';
import { pubsub } from './pubsub.js';
import { rabbitmq } from './rabbitmq.js';
import { redis } from './redis.js';

const usual = { rabbitmq, kafka, elasticmq, nats, redis, mosquitto } as const;

/** These need Go or Python, so they start only when `--only` names them. */
const cloud = { pubsub } as const;

export const definitions = { ...usual, ...cloud } as const;

export type BrokerKind = keyof typeof definitions;

export const ALL_KINDS = Object.keys(definitions) as readonly BrokerKind[];

export const DEFAULT_KINDS = Object.keys(usual) as readonly BrokerKind[];
