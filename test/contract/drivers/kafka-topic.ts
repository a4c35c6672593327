// What the drivers of node-rdkafka and of Platformatic share.
import { EventEmitter, once } from 'node:events';
import { createTopic, kafkaClient } from '../../support/clients.js';
import type { Defer } from '../driver.js';

/** A topic of one partition. Topics are slow to make, so the tests of a file share one. */
export async function openTopic(defer: Defer, config = {}) {
  const kafka = kafkaClient();
  const name = await createTopic(kafka, config);
  const admin = kafka.admin();
  await admin.connect();
  defer(() => admin.disconnect());
  defer(() => admin.deleteTopics({ topics: [name] }));

  const closing = [];
  defer(() => Promise.all(closing));
  const log = [];
  const arrivals = new EventEmitter().setMaxListeners(0);

  return {
    name,
    /** The offset that the next message will get. */
    end: async () => Number((await admin.fetchTopicOffsets(name))[0].high),
    /** A client takes as long to close as its last fetch waits, and the next test need not wait. */
    awaitAtEnd: (closed) => void closing.push(closed),
    /** For the topic's bare reader to call with each message. */
    add(message) {
      log[Number(message.offset)] = message;
      arrivals.emit('message');
    },
    /** What gives the messages from `offset` on, some at a time. */
    readerFrom: (offset) => async (count) => {
      const [from, to] = [offset, (offset += count)];
      while (log.length < to) await once(arrivals, 'message');
      return log.slice(from, to);
    },
  };
}

/** Pairs of name and value as an object of text, in which an array stands for repeats. */
export function headersFrom(entries) {
  const headers = {};
  for (const [name, value] of entries) {
    headers[name] = name in headers ? [headers[name], String(value)].flat() : String(value);
  }
  return headers;
}
