// The shapes of @platformatic/kafka, so that it does not have to be installed.
import type { KafkaMessage, KafkaRoute } from '../kafka/types.js';

/** A message to send, or a consumed one. */
export interface PlatformaticMessage extends KafkaMessage {
  topic?: string | undefined;
  metadata?: unknown;
  /** A consumed message's headers with their repeats, from version 2 of the client on. */
  headerEntries?: readonly (readonly [name: unknown, value: unknown])[] | undefined;
}

/** One of the client's serializers or deserializers. */
export type Codec = (...args: never[]) => unknown;

/** A producer's `serializers`. Where one is missing, the client takes only a Buffer. */
export interface Serializers {
  key?: Codec | undefined;
  value?: Codec | undefined;
  headerKey?: Codec | undefined;
  headerValue?: Codec | undefined;
}

/** The option that only this adapter's `inject` has. */
export interface PlatformaticOptions {
  /** Those of the producer that will send the message. A wrapped producer knows its own. */
  serializers?: Serializers | undefined;
}

export interface PlatformaticRoute extends KafkaRoute {
  serializers?: Serializers | undefined;
}

export interface Registry {
  getSerializers: () => Serializers;
  getDeserializers: () => Serializers;
}

/** The options of a producer or a consumer. `send` and `consume` take some of them again. */
export interface ClientOptions {
  serializers?: Serializers | undefined;
  deserializers?: Serializers | undefined;
  registry?: Registry | undefined;
  compression?: string | undefined;
  partitioner?: ((message: object, ...rest: unknown[]) => unknown) | undefined;
}
