// Under the instrumentation, a subclass's override and a test's spy run above the wrapper.
import { expect, test } from '@jest/globals';
import { useProject } from './applications.js';

const project = useProject();

/** Runs the body of an async function in an instrumented process, and gives what it returns. */
async function resultOf(name: string, body: string) {
  project.write(
    `${name}.cjs`,
    `const { mock } = require('node:test');
    const { next, report, uniqueName } = require('./harness.cjs');
    (async () => { ${body} })().then((result) => report({ result }));`,
  );
  const { result, warnings } = await project.runFile(`${name}.cjs`);
  expect(warnings).toEqual([]);
  return result;
}

test("a Queue's default options hold and are traced, and a later spy sees them bare", async () => {
  const result = await resultOf(
    'queue',
    `const { Queue } = require('bullmq');
    class Orders extends Queue {
      add(name, data, opts = { attempts: 5 }) { return super.add(name, data, opts); }
    }
    const { hostname: host, port } = new URL(process.env.REDIS_URL);
    const queue = new Orders(uniqueName(), { connection: { host, port: Number(port) } });
    const spy = mock.method(Queue.prototype, 'add');
    const { opts } = await queue.add('order', {});
    const seen = spy.mock.calls.map((call) => call.arguments[2]);
    spy.mock.restore();
    await queue.obliterate();
    return { opts, seen, shape: [Queue.name, Queue.prototype.add.name, Queue.prototype.add.length] };`,
  );
  expect(result.opts.attempts).toBe(5);
  expect(result.opts.telemetry.metadata).toContain('traceparent');
  expect(result.seen).toEqual([{ attempts: 5 }]);
  expect(result.shape).toEqual(['Queue', 'add', 3]);
});

test("an MqttClient's default QoS holds and is traced", async () => {
  const result = await resultOf(
    'mqtt',
    `const { MqttClient } = require('mqtt');
    class Reliable extends MqttClient {
      publish(topic, payload, options = { qos: 1 }, done) {
        return super.publish(topic, payload, options, done);
      }
    }
    const { hostname, port } = new URL(process.env.MQTT_URL);
    const open = () => require('node:net').connect(Number(port), hostname);
    const client = new Reliable(open, { protocolVersion: 5 });
    const topic = uniqueName();
    await client.subscribeAsync(topic, { qos: 1 });
    const arrival = new Promise((resolve) => client.on('message', (...args) => resolve(args[2])));
    await client.publishAsync(topic, 'a');
    return arrival;`,
  );
  expect(result.qos).toBe(1);
  expect(result.properties.userProperties).toHaveProperty('traceparent');
});

test("a manager's override of createChannel runs once, and its channel is traced", async () => {
  const result = await resultOf(
    'manager',
    `const { AmqpConnectionManagerClass } = require('amqp-connection-manager');
    let calls = 0;
    class Manager extends AmqpConnectionManagerClass {
      createChannel(options) { calls++; return super.createChannel(options); }
    }
    const manager = new Manager([process.env.AMQP_URL]);
    const channel = manager.createChannel();
    await Promise.all([manager.connect(), next(channel, 'connect')]);
    const { queue } = await channel.assertQueue('', { exclusive: true });
    await channel.sendToQueue(queue, Buffer.from('a'));
    return { calls, headers: (await channel.get(queue)).properties.headers };`,
  );
  expect(result).toEqual({ calls: 1, headers: { traceparent: expect.any(String) } });
});

test('Consumer.create can be spied on and restored', async () => {
  const result = await resultOf(
    'consumer',
    `const { Consumer } = require('sqs-consumer');
    const { create } = Consumer;
    const options = { queueUrl: process.env.SQS_ENDPOINT + '/queue', async handleMessage() {} };
    const spy = mock.method(Consumer, 'create');
    const isConsumer = Consumer.create(options) instanceof Consumer;
    const sawOptions = Consumer.create.mock.calls[0].arguments[0] === options;
    spy.mock.restore();
    return [isConsumer, sawOptions, Consumer.create === create, create.name, create.length];`,
  );
  expect(result).toEqual([true, true, true, 'create', 1]);
});
