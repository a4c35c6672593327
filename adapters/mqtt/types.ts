// The shapes that are used of the mqtt package, so that it does not have to be installed.
import type { Route } from '../../src/index.js';

/** A received packet, or the options of a publish with its topic and payload beside them. */
export interface MqttMessage {
  topic?: string | undefined;
  payload?: string | Uint8Array | undefined;
  qos?: 0 | 1 | 2 | undefined;
  retain?: boolean | undefined;
  properties?: MqttProperties | undefined;
}

/** The properties of an MQTT 5 message. */
export interface MqttProperties {
  /** An array stands for a name that is repeated. */
  userProperties?: Record<string, string | string[]>;
  payloadFormatIndicator?: boolean;
  messageExpiryInterval?: number;
  topicAlias?: number;
  responseTopic?: string;
  correlationData?: Buffer;
  subscriptionIdentifier?: number | number[];
  contentType?: string;
}

/** A packet as a `message` listener gets it. */
export interface MqttPacket extends MqttMessage {
  topic: string;
  payload: string | Buffer;
  qos: 0 | 1 | 2;
  retain: boolean;
  dup: boolean;
}

/** What is read of a client. A user's mock may have none of it. */
export interface ClientState {
  options?: {
    protocolVersion?: number;
    hostname?: string;
    port?: number;
    autoAssignTopicAlias?: boolean;
    autoUseTopicAlias?: boolean;
  };
  disconnecting?: boolean;
  serverProperties?: { maximumPacketSize?: number };
  /** The client has these two, but not in its public types. */
  connackPacket?: { properties?: { maximumPacketSize?: number } };
  topicAliasSend?: { getTopicByAlias: (alias: number) => string | undefined };
}

export interface MqttRoute extends Route {
  client?: ClientState;
}
