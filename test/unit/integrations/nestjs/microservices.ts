// Servers and clients in the shape of those of @nestjs/microservices 11, in a real application. The
// module knows them by the names of their classes. test/frameworks has the real ones.
import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventEmitter } from 'node:events';
import { connectable, defer, isObservable, mergeMap, Observable } from 'rxjs';
import { TraceCarrierModule } from 'trace-carrier/nestjs';

const BODY = Buffer.from('hello');

export const turn = () => new Promise(setImmediate);

export function start({ options = undefined, imports = [], ...members } = {}) {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- A Nest module is a class.
  class Root {}
  Module({ imports: [...imports, TraceCarrierModule.forRoot(options)], ...members })(Root);
  return NestFactory.createApplicationContext(Root, { logger: false, abortOnError: false });
}

// Each broker's client notes in `sent` the headers of what it is given to send. Its `deliver` calls
// the consumer as the real client does when a message arrives.

function kafka() {
  const sent = [];
  let eachMessage;
  return {
    sent,
    producer: () => ({
      send: async ({ messages }) => void sent.push(...messages.map(({ headers }) => headers)),
    }),
    consumer: () => ({ run: (config) => void ({ eachMessage } = config) }),
    deliver: (topic, headers) =>
      eachMessage({ topic, partition: 0, message: { value: BODY, offset: '0', headers } }),
  };
}

function rabbitMq() {
  const sent = [];
  const consumers = new Map();
  return {
    sent,
    createChannel: () => ({
      sendToQueue: (_queue, _content, options) => void sent.push(options.headers),
      consume: (queue, callback) => void consumers.set(queue, callback),
    }),
    deliver(routingKey, headers) {
      const fields = { exchange: '', routingKey, deliveryTag: 1 };
      return consumers.get(routingKey)({ content: BODY, fields, properties: { headers } });
    },
  };
}

function nats() {
  const sent = [];
  const callbacks = new Map();
  return {
    sent,
    publish(_subject, _data, { headers = [] }) {
      sent.push(Object.fromEntries([...headers].map(([name, [value]]) => [name, value])));
    },
    subscribe: (subject, { callback }) => void callbacks.set(subject, callback),
    deliver(subject, given) {
      const entries = Object.entries(given).map(([name, value]) => [name, [value]]);
      const headers = Object.assign(entries, { keys: () => Object.keys(given) });
      return callbacks.get(subject)(null, { subject, data: BODY, headers });
    },
  };
}

function mqtt(protocolVersion = 5) {
  const sent = [];
  return Object.assign(new EventEmitter(), {
    sent,
    options: { protocolVersion },
    publish: (_topic, _payload, options) => void sent.push(options?.properties?.userProperties),
    deliver(topic, userProperties) {
      this.emit('message', topic, BODY, { topic, payload: BODY, properties: { userProperties } });
    },
  });
}

class Server {
  messageHandlers = new Map();
  /** What the handlers and their streams have thrown. */
  errors = [];

  getHandlers() {
    return this.messageHandlers;
  }

  async handleEvent(pattern) {
    try {
      const result = await this.messageHandlers.get(pattern)(BODY);
      if (!isObservable(result)) return;
      this.subscription = result.subscribe({ error: (error) => this.errors.push(error) });
    } catch (error) {
      this.errors.push(error);
    }
  }
}

export class ServerKafka extends Server {
  createClient() {
    return kafka();
  }

  async listen() {
    this.broker = this.createClient();
    this.broker.consumer({}).run({ eachMessage: (payload) => this.handleMessage(payload) });
  }

  handleMessage({ topic }) {
    return this.handleEvent(topic);
  }
}

export class ServerRMQ extends Server {
  createClient() {
    return rabbitMq();
  }

  async listen() {
    this.broker = this.createClient();
    const channel = this.broker.createChannel();
    channel.consume('orders', (message) => this.handleMessage(message, channel), { noAck: true });
  }

  handleMessage({ fields }) {
    return this.handleEvent(fields.routingKey);
  }
}

export class ServerNats extends Server {
  async createNatsClient() {
    return nats();
  }

  async listen() {
    this.broker = await this.createNatsClient();
    for (const channel of this.messageHandlers.keys()) {
      const callback = (_error, message) => this.handleMessage(channel, message);
      this.broker.subscribe(channel, { callback });
    }
  }

  handleMessage(channel) {
    return this.handleEvent(channel);
  }
}

export class ServerMqtt extends Server {
  createMqttClient() {
    return mqtt();
  }

  async listen() {
    this.broker = this.createMqttClient();
    this.broker.on('message', (channel, buffer, packet) =>
      this.handleMessage(channel, buffer, this.broker, packet),
    );
  }

  handleMessage(channel) {
    return this.handleEvent(channel);
  }
}

class ClientProxy {
  /** What each request's subscriber is told by. */
  observers = [];
  /** Stands for Nest's own handling of a reply. */
  onReply = () => {};

  async connect() {
    if (this.broker) return;
    this.broker = await this.createClient();
    this.setUp?.();
  }

  unwrap() {
    if (!this.broker) throw new Error('Not initialized. Please call the "connect" method first.');
    return this.broker;
  }

  send(pattern, data) {
    const request = new Observable((observer) => this.publish({ pattern, data }, observer));
    return defer(() => this.connect()).pipe(mergeMap(() => request));
  }

  emit(pattern, data) {
    const dispatch = async () => this.dispatchEvent({ pattern, data });
    const source = connectable(defer(() => this.connect()).pipe(mergeMap(dispatch)));
    source.connect();
    return source;
  }

  publish(packet, observer) {
    this.observers.push(observer);
    this.write(packet);
  }

  dispatchEvent(packet) {
    return this.write(packet);
  }
}

const topicOf = (pattern) => (typeof pattern === 'string' ? pattern : JSON.stringify(pattern));

export class ClientKafka extends ClientProxy {
  createClient() {
    return kafka();
  }

  createResponseCallback() {
    return async () => this.onReply();
  }

  setUp() {
    this.broker.consumer({}).run({ eachMessage: this.createResponseCallback() });
    this.producer = this.broker.producer();
  }

  write({ pattern, data }) {
    return this.producer.send({ topic: topicOf(pattern), messages: [{ value: data }] });
  }
}

export class ClientRMQ extends ClientProxy {
  replyQueue = 'replies';

  createClient() {
    return rabbitMq();
  }

  consumeChannel(channel) {
    channel.consume(this.replyQueue, () => this.onReply(), { noAck: true });
  }

  setUp() {
    this.channel = this.broker.createChannel();
    this.consumeChannel(this.channel);
  }

  write(packet) {
    this.channel.sendToQueue('orders', Buffer.from(JSON.stringify(packet)), { persistent: false });
  }
}

export class ClientNats extends ClientProxy {
  async createClient() {
    return nats();
  }

  write({ pattern, data }) {
    this.broker.publish(topicOf(pattern), data, { headers: undefined });
  }
}

export class ClientMqtt extends ClientProxy {
  constructor(options = { protocolVersion: 5 }) {
    super();
    this.options = options;
  }

  createClient() {
    return mqtt(this.options.protocolVersion);
  }

  createResponseCallback() {
    return async () => this.onReply();
  }

  setUp() {
    this.broker.on('message', this.createResponseCallback());
  }

  write({ pattern, data }) {
    this.broker.publish(topicOf(pattern), data, undefined);
  }
}

export class ClientRedis extends ClientProxy {}
