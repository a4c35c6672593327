import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Broker, Server, Settings, Site } from './broker.js';
import { definitions, type BrokerKind } from './definitions.js';
import { takingTurns } from './in-turn.js';
import { freePort } from './ports.js';
import type { ProcessGroup } from './process-group.js';
import { runUntilReady } from './run.js';
import { temporaryFolder } from './temporary-folder.js';

export interface LocalBroker extends Broker {
  /** Ends the broker with SIGKILL and keeps its data. */
  kill(): Promise<void>;
  /** Kills the broker if it runs, then starts it on the same ports and data. */
  restart(): Promise<void>;
}

export interface LocalOptions {
  /** The server's own settings, such as `{ max_packet_size: 2000 }` for Mosquitto. */
  readonly settings?: Settings;
  /** Pass false for a broker that is never restarted, so that it need not save its data. */
  readonly isDurable?: boolean;
  /** A release of nats-server, such as `2.11.10`, to run in place of the installed one. */
  readonly version?: string;
  /** Gives up on a start that is under way. */
  readonly signal?: AbortSignal;
}

/** Starts a private broker on this machine, and resolves when it takes connections. */
export async function startLocalBroker(
  kind: BrokerKind,
  {
    settings = {},
    isDurable = true,
    version,
    signal = new AbortController().signal,
  }: LocalOptions = {},
): Promise<LocalBroker> {
  const definition = definitions[kind];
  const port = await freePort();
  const folder = await temporaryFolder(join(tmpdir(), `trace-carrier-${kind}-`));
  const site: Site = { folder: folder.path, port, isDurable, version, signal };
  const running: ProcessGroup[] = [];
  let servers: Server[];

  async function kill(): Promise<void> {
    for (const group of running.splice(0).reverse()) {
      group.kill('SIGKILL');
      await group.exited;
    }
  }

  async function restart(): Promise<void> {
    await kill();
    for (const server of servers) running.push(await runUntilReady(server, site));
  }

  // The data is discarded, so an orderly shutdown would only cost time.
  async function stop(): Promise<void> {
    await kill();
    await folder.remove();
  }

  try {
    servers = await definition.prepare(site, settings);
    await restart();
  } catch (error) {
    await stop();
    throw error;
  }

  // A test that times out calls stop() while its restart() is still under way.
  const inTurn = takingTurns();
  return {
    url: definition.url(port),
    kill: () => inTurn(kill),
    restart: () => inTurn(restart),
    stop: () => inTurn(stop),
  };
}
