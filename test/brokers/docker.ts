// testcontainers is imported on use: it is slow to load, and not needed when every address is set.
import { fileURLToPath } from 'node:url';
import type { Broker, BrokerDefinition } from './broker.js';
import { freePort } from './ports.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const START_TIMEOUT_MS = 180_000;

export async function dockerAnswers(): Promise<boolean> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}

/** Starts one service of docker-compose.yml, as a project of its own. */
export async function startContainer(definition: BrokerDefinition): Promise<Broker> {
  // Ryuk, the container that testcontainers cleans up with, publishes a port on every interface.
  process.env.TESTCONTAINERS_RYUK_DISABLED ??= 'true';
  const { DockerComposeEnvironment, Wait } = await import('testcontainers');
  // Kafka tells clients its own address, so the port must be known before it starts.
  const port = await freePort();
  const project = await new DockerComposeEnvironment(ROOT, 'docker-compose.yml')
    .withEnvironment({ [`${definition.name.toUpperCase()}_PORT`]: String(port) })
    .withDefaultWaitStrategy(Wait.forLogMessage(definition.ready))
    .withStartupTimeout(START_TIMEOUT_MS)
    .up([definition.name]);
  return {
    url: definition.url(port),
    async stop() {
      await project.down({ removeVolumes: true });
    },
  };
}
