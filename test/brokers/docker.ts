// testcontainers is imported on use: it is slow to load, and not needed when every address is set.
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import type { Broker, BrokerDefinition, Settings } from './broker.js';
import { waitForContainer } from './container-ready.js';
import { freePort } from './ports.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

// The data is discarded, so there is no reason to wait. A timeout of 0 would mean ten seconds.
const REMOVAL = { removeVolumes: true, timeout: 1_000 };

export async function dockerAnswers(): Promise<boolean> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}

function settingsText(definition: BrokerDefinition, settings: Settings): string {
  if (Object.keys(settings).length === 0) return '';
  if (definition.containerSettings) return definition.containerSettings(settings);
  throw new Error(`${definition.name} takes settings only as a local process`);
}

/** Starts one service of docker-compose.yml, as a project of its own. */
export async function startContainer(
  definition: BrokerDefinition,
  settings: Settings,
  signal: AbortSignal,
): Promise<Broker> {
  // Kafka tells clients its own address, so the port must be known before it starts.
  const port = await freePort();
  const prefix = definition.name.toUpperCase();
  const environment = {
    [`${prefix}_PORT`]: String(port),
    [`${prefix}_SETTINGS`]: settingsText(definition, settings),
    // `up` starts a service that is named, but `down` can pass over one whose profile is not active.
    COMPOSE_PROFILES: 'cloud',
  };

  // Ryuk, the container that testcontainers cleans up with, publishes a port on every interface.
  process.env.TESTCONTAINERS_RYUK_DISABLED ??= 'true';
  const { DockerComposeEnvironment, Wait } = await import('testcontainers');
  const projectName = `trace-carrier-${randomUUID().slice(0, 8)}`;
  const project = await new DockerComposeEnvironment(ROOT, 'docker-compose.yml')
    .withProjectName(projectName)
    .withEnvironment(environment)
    // testcontainers' own wait passes over a container that has already exited, and it removes one
    // that fails later together with the log that says why.
    .withDefaultWaitStrategy(Wait.forAll([]))
    .up([definition.name]);

  async function stop(): Promise<void> {
    await project.down(REMOVAL);
  }

  try {
    await waitForContainer({ projectName, ready: definition.ready, port }, signal);
  } catch (error) {
    // A failure to clean up must not hide why the container did not start.
    await stop().catch(() => undefined);
    throw error;
  }
  return { url: definition.url(port), stop };
}
