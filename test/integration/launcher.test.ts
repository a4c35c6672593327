import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from '../support/clients.js';

// The launcher never connects to an address that it is given.
const GIVEN = {
  AMQP_URL: 'amqp://127.0.0.1:1',
  KAFKA_BROKERS: '127.0.0.1:2',
  SQS_ENDPOINT: 'http://127.0.0.1:3',
  NATS_URL: 'nats://127.0.0.1:4',
  REDIS_URL: 'redis://127.0.0.1:5',
  MQTT_URL: 'mqtt://127.0.0.1:6',
};
const NONE_GIVEN = Object.fromEntries(Object.keys(GIVEN).map((name) => [name, undefined]));
const START_NATS = { NATS_URL: undefined };
const PRINT_NATS_URL = 'echo "NATS_URL=$NATS_URL"';

let temporary: string;
let launcher: ChildProcess;

beforeEach(() => {
  temporary = mkdtempSync(join(tmpdir(), 'launcher-test-'));
});

afterEach(() => {
  launcher.kill('SIGKILL');
  rmSync(temporary, { recursive: true, force: true, maxRetries: 5 });
});

function launch(command: string[], env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'test/brokers/cli.ts', ...command], {
    env: { ...process.env, ...GIVEN, BROKERS: 'local', TMPDIR: temporary, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  launcher = child;
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  let errors = '';
  child.stderr.on('data', (chunk) => (errors += chunk));
  return {
    // 'close' waits for every process that holds the output pipe, so also for a stray descendant.
    ended: once(child, 'close').then(([code]) => ({ code, output, errors })),
    natsUrl: async () => new URL(String(await eventually(() => /nats:\S+(?=\n)/.exec(output)))),
  };
}

const dataFolders = () => readdirSync(temporary).filter((name) => /^trace-carrier-/.test(name));

async function listens({ hostname, port }: URL): Promise<boolean> {
  const socket = connect(Number(port), hostname);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

describe('with every address set', () => {
  test('the command gets those addresses, and standard output to itself', async () => {
    const { code, output } = await launch(['node', '-p', 'JSON.stringify(process.env)'], {
      AWS_EC2_METADATA_DISABLED: undefined,
    }).ended;
    expect(code).toBe(0);
    expect(JSON.parse(output)).toMatchObject({ ...GIVEN, AWS_EC2_METADATA_DISABLED: 'true' });
  });

  test.each([
    ['fails', ['sh', '-c', 'exit 7'], 7],
    ['is killed', ['sh', '-c', 'kill -s KILL $$'], 137],
    ['does not exist', ['./no-such-command'], 127],
  ])('the exit code of a command that %s is passed on', async (_, command, code) => {
    expect(await launch(command).ended).toMatchObject({ code });
  });
});

describe('--only', () => {
  test.each([[['--only', 'redis,mosquitto']], [['--only=mosquitto,redis,redis']]])(
    '%j starts those brokers and no others',
    async (option) => {
      const command = ['node', '-p', 'JSON.stringify(process.env)'];
      const { output, errors } = await launch([...option, ...command], NONE_GIVEN).ended;
      const variables = Object.keys(GIVEN).filter((name) => name in JSON.parse(output));
      expect(variables).toEqual(['REDIS_URL', 'MQTT_URL']);
      const started = errors.match(/(?<=starting )\w+(?=: done)/g);
      expect(started.sort()).toEqual(['mosquitto', 'redis']);
    },
  );

  test('belongs to the command when it comes later', async () => {
    const { output } = await launch(['echo', '--only', 'nothing']).ended;
    expect(output).toBe('--only nothing\n');
  });

  test('leaves a test that asks for another broker with an error that says what to run', async () => {
    const ask = `(await import('./examples/support/brokers.ts')).address('KAFKA_BROKERS')`;
    const command = ['node', '--import', 'tsx', '--input-type=module', '--eval', ask];
    const { code, errors } = await launch(['--only', 'nats', ...command], NONE_GIVEN).ended;
    expect(code).toBe(1);
    expect(errors).toMatch(/Error: KAFKA_BROKERS is not set.*npm run brokers --/);
  });
});

test.each([
  [['--only', 'nats,mqtt'], {}, 'no broker named "mqtt". Give one or more of rabbitmq, kafka,'],
  [['--only='], {}, '--only needs a list of brokers'],
  [['--onyl', 'nats'], {}, 'unknown option --onyl'],
  [[], { BROKERS: 'podman' }, 'BROKERS is "podman". Set it to "local" or "docker"'],
])('%j with %j is refused before anything starts', async (options, env, message) => {
  const run = launch([...options, 'echo', 'ran'], { ...START_NATS, ...env });
  const { code, output, errors } = await run.ended;
  expect({ code, output }).toEqual({ code: 1, output: '' });
  expect(errors).toContain(message);
  expect(errors).not.toContain('starting');
});

describe('a broker that the launcher started is gone', () => {
  test('after the command fails', async () => {
    const run = launch(['sh', '-c', `${PRINT_NATS_URL}; exit 3`], START_NATS);
    expect(await run.ended).toMatchObject({ code: 3 });
    expect(await listens(await run.natsUrl())).toBe(false);
    expect(dataFolders()).toEqual([]);
  });

  const withChild = ['sh', '-c', `sleep 600 & ${PRINT_NATS_URL}; wait`];

  test.each([
    ['SIGINT', 'a command and its child', withChild, 130],
    ['SIGTERM', 'a command and its child', withChild, 143],
    ['SIGINT', 'no command', [], 130],
  ] as const)('after %s with %s', async (signal, _, command, code) => {
    const run = launch([...command], START_NATS);
    const url = await run.natsUrl();
    expect(await listens(url)).toBe(true);

    launcher.kill(signal);

    expect(await run.ended).toMatchObject({ code });
    expect(await listens(url)).toBe(false);
    expect(dataFolders()).toEqual([]);
  });
});
