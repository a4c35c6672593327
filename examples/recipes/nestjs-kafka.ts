// A NestJS microservice and its client, over Kafka.
import { ClientKafka, KafkaContext, ServerKafka } from '@nestjs/microservices';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { withMessage, wrapProducer } from 'trace-carrier/kafkajs';
import { GET_PRICE, ORDER_PLACED, runApp } from './support/nest-app.js';
import { address, createTopic, uniqueName } from './support/stage.js';

// Sending. In ClientsModule.register, name this class as `customClass`.
class TracedClient extends ClientKafka {
  // Nest connects before every send. Wrapping the same producer again changes nothing.
  override async connect(): ReturnType<ClientKafka['connect']> {
    return wrapProducer(await super.connect());
  }
}

const options = {
  client: { brokers: address('KAFKA_BROKERS').split(','), logLevel: logLevel.NOTHING },
  consumer: { groupId: uniqueName(), maxWaitTimeInMs: 100 },
  producer: { createPartitioner: Partitioners.DefaultPartitioner },
  subscribe: { fromBeginning: true },
};

// Handling. Return the promise: Nest awaits it before the offset is committed.
const server = new ServerKafka(options);
server.setOnProcessingStartHook((_transport, context, handle): unknown =>
  context instanceof KafkaContext ? withMessage(context.getMessage(), handle) : handle(),
);

const client = new TracedClient(options);
client.subscribeToResponseOf(GET_PRICE);

const topics = [ORDER_PLACED, GET_PRICE, `${GET_PRICE}.reply`];
const admin = new Kafka(options.client).admin();
await admin.connect();
for (const topic of topics) await createTopic(admin, topic);
await runApp(server, client);
await admin.deleteTopics({ topics });
await admin.disconnect();
