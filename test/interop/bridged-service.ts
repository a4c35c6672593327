// Runs js/bridge/service.mjs under a tracer's set-up, between two queues that a bare client uses.
import { connect } from 'amqplib';
import { build } from 'esbuild';
import { brokerAddress, eventually, uniqueName } from '../support/clients.js';
import { here, startService } from './processes.js';

/**
 * Joins the set-up, the service and the library's source in one file. It is CommonJS, so that the
 * tracers can patch what it requires, and it lies where it finds the tracers' packages.
 */
export async function buildService(
  name: string,
  files: string[],
  alias: Record<string, string> = {},
) {
  const outfile = here(`js/node_modules/.cache/${name.replace(/\W+/g, '-')}.cjs`);
  const imports = files.map((file) => `import './${file}';`);
  await build({
    stdin: { contents: imports.join('\n'), resolveDir: here('js/bridge') },
    tsconfig: here('../../tsconfig.json'),
    bundle: true,
    packages: 'external',
    platform: 'node',
    alias,
    outfile,
  });
  return outfile;
}

export async function startBridgedService({ name, setUps, alias = {}, startCollector }) {
  const program = await buildService(name, [...setUps, 'service.mjs'], alias);
  const collector = await startCollector();
  const connection = await connect(brokerAddress('AMQP_URL'));
  const channel = await connection.createChannel();
  const [input, output] = [uniqueName(), uniqueName()];
  for (const queue of [input, output]) await channel.assertQueue(queue);

  async function cleanUp() {
    collector.close();
    for (const queue of [input, output]) await channel.deleteQueue(queue);
    await connection.close();
  }

  let service;
  try {
    service = await startService([process.execPath, program, input, output], collector.settings);
  } catch (error) {
    await cleanUp();
    throw error;
  }

  /** The headers of the service's next message, and the problems that its body tells of. */
  async function nextMessage() {
    const message = await eventually(() => channel.get(output, { noAck: true }));
    return { headers: message.properties.headers, ...JSON.parse(message.content.toString()) };
  }

  return {
    input,
    output,
    spans: collector.spans,
    /** Sends the service a message with these headers, and returns the message that it sends on. */
    relay(headers) {
      channel.sendToQueue(input, Buffer.from('hello'), { headers });
      return nextMessage();
    },
    /** Sends the service an HTTP request with these headers, and returns the message that it sends. */
    async request(headers) {
      const response = await fetch(`http://127.0.0.1:${service.port}/orders`, { headers });
      await response.text();
      return nextMessage();
    },
    stop: () => service.stop().finally(cleanUp),
  };
}
