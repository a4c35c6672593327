// Waits until a container can be used, or says why it cannot.
import { addAbortSignal, type Readable } from 'node:stream';
import { listens, LOOPBACK } from './ports.js';
import { lastLines } from './report.js';
import { START_TIMEOUT_MS } from './run.js';

export interface Container {
  /** The Compose project, which holds this container alone. */
  readonly projectName: string;
  readonly ready: RegExp;
  /** Where it is published on the engine's loopback address. */
  readonly port: number;
}

/** All that the container has printed and goes on to print. The stream ends when it exits. */
async function followLog(projectName: string): Promise<Readable> {
  const { getContainerRuntimeClient } = await import('testcontainers');
  const { container: containers } = await getContainerRuntimeClient();
  const filters = { label: [`com.docker.compose.project=${projectName}`] };
  const [found] = await containers.dockerode.listContainers({ all: true, filters });
  if (!found) throw new Error(`the engine has no container of the Compose project ${projectName}`);
  return containers.logs(containers.getById(found.Id));
}

async function readUntilReady(log: Readable, ready: RegExp, signal: AbortSignal): Promise<void> {
  let output = '';
  const failure = (what: string): Error =>
    new Error(`the container ${what}:\n${lastLines(output)}`);
  const giveUp = (): void => void log.destroy(failure(`was not ready in ${START_TIMEOUT_MS} ms`));
  const timer = setTimeout(giveUp, START_TIMEOUT_MS);
  try {
    for await (const chunk of addAbortSignal(signal, log)) {
      output += String(chunk);
      if (ready.test(output)) return;
    }
    throw failure('exited');
  } finally {
    clearTimeout(timer);
  }
}

export async function waitForContainer(container: Container, signal: AbortSignal): Promise<void> {
  const { projectName, ready, port } = container;
  await readUntilReady(await followLog(projectName), ready, signal);
  if (await listens(port)) return;
  throw new Error(
    `the container is ready, but nothing listens on ${LOOPBACK}:${port}. ` +
      'The engine may be on another machine, or outside the container that this runs in.',
  );
}
