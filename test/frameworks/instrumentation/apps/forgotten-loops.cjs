// Takes five traced messages from SQS and from a NATS subscription, in plain loops or with withMessages.
/* eslint-disable @typescript-eslint/no-require-imports */
const { SQS } = require('@aws-sdk/client-sqs');
const { connect } = require('@nats-io/transport-node');
const { handle, report, request, sleep, uniqueName } = require('./harness.cjs');
const { createQueue } = require('./packages/sqs-consumer.cjs');

const NUMBERS = [1, 2, 3, 4, 5];
const loopOf = (name) =>
  process.argv[2] === 'plain'
    ? (messages) => messages ?? []
    : require(`trace-carrier/${name}`).withMessages;

async function throughSqs() {
  const sqs = new SQS({});
  const QueueUrl = await createQueue({ SQS });
  const send = (MessageBody) =>
    request(MessageBody, () => sqs.sendMessage({ QueueUrl, MessageBody }));
  await Promise.all(NUMBERS.map((number) => send(`sqs ${number}`)));
  const { Messages } = await sqs.receiveMessage({ QueueUrl, MaxNumberOfMessages: 10 });
  for await (const message of loopOf('sqs')(Messages)) await handle(message.Body);
}

async function throughNats() {
  const connection = await connect({ servers: process.env.NATS_URL });
  const subject = uniqueName();
  const subscription = connection.subscribe(subject, { max: NUMBERS.length });
  const send = (body) => request(body, () => connection.publish(subject, body));
  await Promise.all(NUMBERS.map((number) => send(`nats ${number}`)));
  for await (const message of loopOf('nats')(subscription)) await handle(message.string());
}

Promise.all([throughSqs(), throughNats()])
  .then(() => sleep(1100))
  .then(report);
