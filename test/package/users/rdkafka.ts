// The client has to be compiled, so its shapes stand in for it. test/kafka-clients has its real types.
import { current } from 'trace-carrier';
import * as traced from 'trace-carrier/rdkafka';

type Header = Record<string, string | Buffer>;

interface Message {
  topic: string;
  value: Buffer | null;
  headers?: Header[];
}

interface Producer {
  produce(topic: string, value: Buffer | null, headers?: Header[]): void;
}

interface Consumer {
  consume(count: number, callback: (error: Error | null, messages: Message[]) => void): void;
}

export function main(bareProducer: Producer, bareConsumer: Consumer) {
  const producer: Producer = traced.wrapProducer(bareProducer, { maxMessageBytes: 2_000_000 });
  traced.wrapConsumer(bareConsumer).consume(10, async (_error, messages) => {
    for await (const message of traced.withMessages(messages)) {
      const { value, headers } = traced.inject(current(), { value: message.value });
      producer.produce(message.topic, value, headers);
      traced.withMessage(message, () => console.log(traced.extract(message)?.traceId));
    }
  });
  // @ts-expect-error a consumer is not a producer
  traced.wrapProducer(bareConsumer);
}
