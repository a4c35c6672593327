// Objects in the shape of those of @google-cloud/pubsub. test/cloud has the real client.
import { EventEmitter } from 'node:events';

export const DATA = Buffer.from('hello');

/** It keeps each message in `batch`, with its callback, until `answer` is called. */
class Publisher {
  batch = [];

  publishMessage(message, callback?) {
    const { data, attributes = {} } = message;
    if (!data && Object.keys(attributes).length === 0) {
      throw new TypeError('If data is undefined, at least one attribute must be present.');
    }
    this.getParentSpan(message, 'Publisher.publishMessage');
    if (callback) return void this.batch.push({ message, callback });
    return new Promise((resolve, reject) => {
      this.batch.push({ message, callback: (error, id) => (error ? reject(error) : resolve(id)) });
    });
  }

  /** This does nothing while the client's own tracing is off. */
  getParentSpan() {}

  /** Calls the callbacks of the whole batch, in the context of whoever calls this. */
  answer(error = null) {
    for (const [at, { callback }] of this.batch.splice(0).entries()) {
      callback(error, error ? undefined : `id-${at}`);
    }
  }
}

export class Topic {
  publisher = new Publisher();

  constructor(name = 'orders') {
    this.name = `projects/shop/topics/${name}`;
  }

  publishMessage(given, callback?) {
    const message = { ...given };
    if (message.json) {
      message.data = Buffer.from(JSON.stringify(message.json));
      delete message.json;
    }
    return this.publisher.publishMessage(message, callback);
  }

  subscription(name) {
    return new Subscription(name);
  }
}

export class Subscription extends EventEmitter {
  _subscriber = new EventEmitter();

  constructor(name = 'billing') {
    super();
    this.name = `projects/shop/subscriptions/${name}`;
  }

  close() {
    this._subscriber.emit('close');
  }
}

export class PubSub {
  topic(name) {
    return new Topic(name);
  }

  subscription(name) {
    return new Subscription(name);
  }
}

/** It answers as a message with exactly-once delivery does, where no method calls another. */
class Message {
  id = 'id-7';
  ackId = 'ack-7';
  data = DATA;
  deliveryAttempt = 0;
  _handled = false;

  ack() {
    this._handled = true;
  }

  nack() {
    this._handled = true;
  }

  modAck() {}

  async ackWithResponse() {
    this._handled = true;
    return 'SUCCESS';
  }

  async nackWithResponse() {
    this._handled = true;
    return 'SUCCESS';
  }

  async modAckWithResponse() {
    return 'SUCCESS';
  }
}

/** Emits a message as a subscription does when one arrives, and returns that message. */
export function deliver(subscription, attributes, members = {}) {
  const { _subscriber } = subscription;
  const message = Object.assign(new Message(), { attributes, _subscriber, ...members });
  subscription.emit('message', message);
  return message;
}
