// A NestJS microservice and its client, over RabbitMQ.
import { ClientRMQ, RmqContext, ServerRMQ } from '@nestjs/microservices';
import { withMessage, wrapChannel } from 'trace-carrier/amqplib';
import { runApp } from './support/nest-app.js';
import { address, uniqueName } from './support/stage.js';

// Sending. In ClientsModule.register, name this class as `customClass`.
class TracedClient extends ClientRMQ {
  override createChannel(): Promise<void> {
    const ready = super.createChannel();
    wrapChannel(this.channel);
    return ready;
  }
}

const options = {
  urls: [address('AMQP_URL')],
  queue: uniqueName(),
  queueOptions: { autoDelete: true },
};

// Handling. The hook surrounds guards, interceptors, pipes and the handler.
const server = new ServerRMQ(options);
server.setOnProcessingStartHook((_transport, context, handle): unknown =>
  context instanceof RmqContext ? withMessage(context.getMessage(), handle) : handle(),
);

await runApp(server, new TracedClient(options));
