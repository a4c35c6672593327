// The client's shapes stand in for it here. test/kafka-clients has its real types.
import { current } from 'trace-carrier';
import * as traced from 'trace-carrier/platformatic';

interface Message {
  topic: string;
  value: string;
  headers?: Map<string, string>;
}

interface Producer {
  send(options: { messages: Message[] }): Promise<void>;
}

interface Consumer {
  consume(options: { topics: string[] }): Promise<AsyncIterable<Message>>;
}

const serializers = { headerKey: (name?: string) => Buffer.from(name ?? '') };

export async function main(bareProducer: Producer, bareConsumer: Consumer) {
  const producer: Producer = traced.wrapProducer(bareProducer, {
    mode: ({ topic }) => (topic === 'partners' ? 'restart' : 'forward'),
  });
  const stream = await traced.wrapConsumer(bareConsumer).consume({ topics: ['orders'] });
  for await (const message of traced.withMessages(stream)) {
    await producer.send({ messages: [traced.inject(current(), message, { serializers })] });
    traced.withMessage(message, () => console.log(traced.extract(message)?.traceId));
  }
  // @ts-expect-error a consumer is not a producer
  traced.wrapProducer(bareConsumer);
}
