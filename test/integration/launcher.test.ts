import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listens } from '../brokers/ports.js';
import { startStandInEngine } from '../brokers/stand-in-engine.js';
import { chooseStarter } from '../brokers/way.js';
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
  launcher?.kill('SIGKILL');
  rmSync(temporary, { recursive: true, force: true, maxRetries: 5 });
});

function launch(command: string[], env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'test/brokers/cli.ts', ...command], {
    env: { ...process.env, ...GIVEN, TMPDIR: temporary, ...env },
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
    output: () => output,
    natsPort: async () => Number((await eventually(() => /nats:\S+:(\d+)\n/.exec(output)))[1]),
  };
}

const startedBrokers = (errors) => errors.match(/(?<=starting )\w+(?=( in Docker)?: done)/g);

const dataFolders = () => readdirSync(temporary).filter((name) => /^trace-carrier-/.test(name));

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
      expect(startedBrokers(errors).sort()).toEqual(['mosquitto', 'redis']);
    },
  );

  test('in a nested call shares a broker that is up, and leaves it running', async () => {
    const inner = `node --import tsx test/brokers/cli.ts --only nats,redis sh -c '${PRINT_NATS_URL}'`;
    const outer = ['sh', '-ec', `${PRINT_NATS_URL}; ${inner}; echo ended; sleep 600`];
    const run = launch(['--only', 'nats', ...outer], NONE_GIVEN);
    await eventually(() => run.output().includes('ended'));
    expect(await listens(await run.natsPort())).toBe(true);

    launcher.kill('SIGTERM');

    const { output, errors } = await run.ended;
    const [outerAddress, innerAddress] = output.split('\n');
    expect(innerAddress).toBe(outerAddress);
    expect(startedBrokers(errors)).toEqual(['nats', 'redis']);
  });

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
    expect(await listens(await run.natsPort())).toBe(false);
    expect(dataFolders()).toEqual([]);
  });

  const withChild = ['sh', '-c', `sleep 600 & ${PRINT_NATS_URL}; wait`];

  test.each([
    ['SIGINT', 'a command and its child', withChild, 130],
    ['SIGTERM', 'a command and its child', withChild, 143],
    ['SIGINT', 'no command', [], 130],
  ] as const)('after %s with %s', async (signal, _, command, code) => {
    const run = launch([...command], START_NATS);
    const port = await run.natsPort();
    expect(await listens(port)).toBe(true);

    launcher.kill(signal);

    expect(await run.ended).toMatchObject({ code });
    expect(await listens(port)).toBe(false);
    expect(dataFolders()).toEqual([]);
  });
});

describe('with a stand-in for the Docker engine', () => {
  const READY = '[INF] Server is ready\n';
  let engine;

  afterEach(() => engine.stop());

  async function launchBeside(script, env = {}) {
    engine = await startStandInEngine(temporary, script);
    const command = ['sh', '-c', PRINT_NATS_URL];
    return launch(command, { ...START_NATS, ...engine.env, BROKERS: undefined, ...env });
  }

  test("the command gets a ready container's address, and the container is removed", async () => {
    const run = await launchBeside({ log: READY, isReachable: true });
    const { code, output } = await run.ended;
    expect(code).toBe(0);
    expect(output).toBe(`NATS_URL=nats://127.0.0.1:${engine.port()}\n`);
    expect(engine.commands()).toEqual(['up', 'down']);
  });

  test.each([
    ['cannot be pulled', { upError: 'manifest unknown' }, 'manifest unknown'],
    ['exits', { log: 'bad flag\n', hasExited: true }, 'the container exited:\nbad flag'],
    ['cannot be reached', { log: READY }, 'the container is ready, but nothing listens on'],
  ])('under BROKERS=docker a container that %s fails the run', async (_, script, reason) => {
    const run = await launchBeside(script, { BROKERS: 'docker' });
    const { code, output, errors } = await run.ended;
    expect({ code, output }).toEqual({ code: 1, output: '' });
    expect(errors).toContain(`nats did not start: ${reason}`);
    expect(engine.commands()).toEqual(['up', 'down']);
  });

  test('a signal ends the wait for a container, and no local process is tried', async () => {
    const run = await launchBeside({ log: 'starting\n' });
    await eventually(() => existsSync(join(temporary, 'port')));
    launcher.kill('SIGTERM');
    const { code, errors } = await run.ended;
    expect(code).toBe(143);
    expect(errors).not.toContain('local process');
    expect(engine.commands()).toEqual(['up', 'down']);
  });
});

describe('the choice between a container and a local process', () => {
  async function stepsOf(way, { hasEngine }) {
    const steps = [];
    const start = chooseStarter(way, new AbortController().signal, {
      dockerAnswers: async () => hasEngine,
      startContainer: () => Promise.reject(new Error('manifest unknown')),
      startLocal: async (kind) => steps.push(`local ${kind}`),
      report: (line) => steps.push(line),
    });
    await start('nats');
    return steps;
  }

  test('a container that does not start gives its reason, then a local process starts', async () => {
    expect(await stepsOf('either', { hasEngine: true })).toEqual([
      'nats did not start in Docker: manifest unknown',
      expect.stringContaining('BROKERS=local'),
      'local nats',
    ]);
  });

  test.each([
    ['either', false],
    ['local', true],
  ])('%s, with an engine: %s, tries no container', async (way, hasEngine) => {
    expect(await stepsOf(way, { hasEngine })).toEqual(['local nats']);
  });

  test('BROKERS=docker fails when no engine answers', async () => {
    await expect(stepsOf('docker', { hasEngine: false })).rejects.toThrow('no Docker engine');
  });
});
