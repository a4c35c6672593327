// An application with a wrapped RabbitMQ channel, which runs after one of the set-ups beside it:
//   service <input queue> <output queue>
// It sends one message to the output queue for each message on the input queue, and for each HTTP
// request. It prints its port once it is ready, and runs until it is ended.
import { trace } from '@opentelemetry/api';
import { connect } from 'amqplib';
import { createServer } from 'node:http';
import { wrapChannel } from 'trace-carrier/amqplib';

/** Sentry 9's sampler copies a span's URL into the tracestate of the span's parent. */
const OWN_ATTRIBUTES = { 'url.full': 'http://127.0.0.1/stock?items=1,2' };

async function main(input, output) {
  const events = [];
  const connection = await connect(process.env.AMQP_URL);
  const channel = wrapChannel(await connection.createConfirmChannel(), {
    onEvent: (event) => events.push(event),
  });

  /** Makes a span of the application's own, then sends what went wrong so far, if anything did. */
  async function work() {
    let thrown;
    try {
      trace.getTracer('shop').startSpan('check stock', { attributes: OWN_ATTRIBUTES }).end();
    } catch (error) {
      thrown = String(error);
    }
    channel.sendToQueue(output, Buffer.from(JSON.stringify({ thrown, events })));
    await channel.waitForConfirms();
  }

  await channel.consume(input, work, { noAck: true });

  const server = createServer(async (request, response) => {
    await work();
    response.end();
  });
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));
}

main(...process.argv.slice(2));
