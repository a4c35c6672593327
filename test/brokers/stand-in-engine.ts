// A stand-in for a Docker engine and its `docker` command, to test what the launcher does with each
// answer. It runs no container, so it shows nothing about the images or docker-compose.yml.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { LOOPBACK } from './ports.js';

export interface Script {
  /** When set, `docker compose up` prints this and fails. */
  readonly upError?: string;
  /** What the container prints. */
  readonly log?: string;
  readonly hasExited?: boolean;
  /** Whether the container's port can be reached from here. */
  readonly isReachable?: boolean;
}

export interface StandInEngine {
  /** The variables that lead testcontainers here, and to no other engine. */
  readonly env: NodeJS.ProcessEnv;
  /** The Compose commands so far, such as `up` and `down`. One that lacks the profile says so. */
  commands(): string[];
  /** The value of NATS_PORT that Compose was given. */
  port(): number;
  stop(): void;
}

// It is called as: docker compose -f FILE COMMAND ...
const DOCKER_COMMAND = `#!/bin/sh
[ "$COMPOSE_PROFILES" = cloud ] || lack=' without the cloud profile'
echo "$4$lack" >> "$HOME/commands"
[ "$4" = up ] || exit 0
echo "$NATS_PORT" > "$HOME/port"
[ -z "$UP_ERROR" ] || { echo "$UP_ERROR" >&2; exit 1; }
`;

/** The Engine API puts the stream's number and the length before each piece of a log. */
function logFrame(text: string): Buffer {
  const header = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32BE(Buffer.byteLength(text), 4);
  return Buffer.concat([header, Buffer.from(text)]);
}

export async function startStandInEngine(folder: string, script: Script): Promise<StandInEngine> {
  writeFileSync(join(folder, 'docker'), DOCKER_COMMAND, { mode: 0o755 });
  const linesOf = (name: string): string[] =>
    readFileSync(join(folder, name), 'utf8').trimEnd().split('\n');
  const port = (): number => Number(linesOf('port')[0]);
  const published = createServer();

  const engine: Server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '', `http://${LOOPBACK}`);
    if (pathname.endsWith('/logs')) {
      if (script.isReachable) published.listen(port(), LOOPBACK);
      response.write(logFrame(script.log ?? ''));
      if (script.hasExited) response.end();
    } else if (pathname.endsWith('/containers/json')) {
      response.end(JSON.stringify(searchParams.has('all') ? [{ Id: 'broker' }] : []));
    } else {
      response.end(JSON.stringify({ OperatingSystem: 'stand-in' }));
    }
  });
  await once(engine.listen(0, LOOPBACK), 'listening');

  return {
    env: {
      DOCKER_HOST: `tcp://${LOOPBACK}:${(engine.address() as AddressInfo).port}`,
      COMPOSE_PROFILES: undefined,
      DOCKER_TLS_VERIFY: undefined,
      DOCKER_CERT_PATH: undefined,
      TESTCONTAINERS_HOST_OVERRIDE: undefined,
      TESTCONTAINERS_RYUK_DISABLED: undefined,
      // A file in the home folder can name another engine.
      HOME: folder,
      PATH: `${folder}${delimiter}${process.env.PATH}`,
      UP_ERROR: script.upError,
    },
    commands: () => linesOf('commands'),
    port,
    stop() {
      for (const server of [engine, published]) server.close().closeAllConnections();
    },
  };
}
