import type { MessageFields, Options as Amqp } from 'amqplib';
import type { AdapterDefinition, Getter, Room, Route, Setter } from '../../src/index.js';
import { byteLength, copyOf, copyTable, defaultGetter, defaultSetter } from '../../src/kit.js';
import { fieldCost, propertyBytes, tableBytes } from './size.js';

/** A consumed message. A publish is given the same shape, with its options as `properties`. */
export interface AmqpMessage {
  content?: Buffer;
  fields?: Partial<MessageFields>;
  properties: Amqp.Publish;
}

export interface AmqpRoute extends Route {
  /** The queue that is consumed. */
  queue?: string;
  /** As negotiated with the broker. */
  frameMax?: number;
}

/** The size of the buffer in which amqplib encodes a header table. */
const MAX_TABLE_BYTES = 65_536;
const DEFAULT_FRAME_MAX = 131_072;
/** The names that RabbitMQ generates for queues, and for direct replies. */
const GENERATED = /(?:^|:)amq\.(?:gen-|rabbitmq\.reply-to)/;

function tableRoom(bytes: number): Room {
  return { bytes: MAX_TABLE_BYTES - bytes, cap: "amqplib's header table of 65536 bytes" };
}

/** Reads an AMQP header table, for the core's `extract`. */
export const getter: Getter<object> = defaultGetter;

/** Writes an AMQP header table, for the core's `inject`. It cannot see the frame's cap. */
export const setter: Setter<object> = {
  ...defaultSetter,
  cost: fieldCost,
  room: (headers) => tableRoom(tableBytes({ headers }, byteLength)),
};

export const definition: AdapterDefinition<AmqpMessage, object, AmqpRoute> = {
  system: 'rabbitmq',
  setter,
  plainHeaders: true,
  headers: (message) => message.properties?.headers as object | undefined,

  copy(message) {
    const properties = copyOf(message.properties);
    properties.headers = copyTable(properties.headers as object | undefined);
    return { properties };
  },

  room({ properties }, { route, options: { frameMax: told }, bytesOf }) {
    const frameMax = Math.min(
      told ?? route?.frameMax ?? DEFAULT_FRAME_MAX,
      route?.frameMax ?? Infinity,
    );
    const table = tableBytes(properties, bytesOf);
    const forTable = frameMax - propertyBytes(properties, bytesOf);
    if (forTable >= MAX_TABLE_BYTES) return tableRoom(table);
    return { bytes: forTable - table, cap: `the AMQP frame of ${frameMax} bytes` };
  },

  describe({ fields = {}, properties }, route) {
    const { exchange, routingKey, deliveryTag } = fields;
    const queue = route?.queue === routingKey ? undefined : route?.queue;
    const destination = [exchange, routingKey, queue].filter(Boolean).join(':') || 'amq.default';
    return {
      destination,
      anonymous: GENERATED.test(destination),
      attributes: {
        'messaging.rabbitmq.destination.routing_key': routingKey || undefined,
        'messaging.rabbitmq.message.delivery_tag': deliveryTag,
        'messaging.message.id': properties.messageId,
        'messaging.message.conversation_id': properties.correlationId,
      },
    };
  },
};
