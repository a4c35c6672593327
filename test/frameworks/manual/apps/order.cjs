// Sends one message within a request, handles it, and ends once the spans have been exported.
/* eslint-disable @typescript-eslint/no-require-imports */
const { trace } = require('@opentelemetry/api');

module.exports = async function order(connect) {
  let connection = await connect(process.env.AMQP_URL);
  if (process.env.WRAP_BY_HAND) {
    connection = require('trace-carrier/amqplib').wrapConnection(connection);
  }
  const channel = await connection.createChannel();
  const { queue } = await channel.assertQueue('', { exclusive: true });

  const tracer = trace.getTracer('app');
  await channel.consume(queue, () => tracer.startSpan('work').end(), { noAck: true });
  tracer.startActiveSpan('request', (span) => {
    channel.sendToQueue(queue, Buffer.from('one teapot'));
    span.end();
  });

  await fetch(`${process.env.OTEL_EXPORTER_OTLP_ENDPOINT}/exported`);
  await connection.close();
  process.exit(0);
};
