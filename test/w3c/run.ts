// Runs the W3C validation suite, at its strictest, against a service built on the library.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { createService } from './service.js';

const HOST = '127.0.0.1';
const TESTS = 41;
const VENV = resolve('.cache/w3c-venv');

function findSuite(): string {
  const folder = process.env.W3C_SUITE;
  const scripts = folder ? [join(folder, 'test.py'), join(folder, 'test/test.py')] : [];
  const script = scripts.find((path) => existsSync(path));
  if (script) return script;
  console.error(
    folder ? `W3C_SUITE is ${folder}, which has no test.py.` : 'W3C_SUITE is not set.',
    'Clone https://github.com/w3c/trace-context outside this repository,',
    'and set W3C_SUITE to its test folder.',
  );
  process.exit(1);
}

function pythonWithAiohttp(): string {
  const own = join(VENV, 'bin/python');
  const ready = ['python3', own].find(
    (path) => spawnSync(path, ['-c', 'import aiohttp']).status === 0,
  );
  if (ready) return ready;
  console.error(`Installing aiohttp in ${VENV}...`);
  execFileSync('python3', ['-m', 'venv', VENV], { stdio: 'inherit' });
  execFileSync(own, ['-m', 'pip', 'install', '--quiet', 'aiohttp>=3,<4'], { stdio: 'inherit' });
  return own;
}

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, HOST), 'listening');
  return (server.address() as AddressInfo).port;
}

const suite = findSuite();
const python = pythonWithAiohttp();

// The harness takes no port 0, so a free port is held for it until the service has its own.
const placeholder = createServer();
const harnessPort = String(await listen(placeholder));
const service = createService(`http://${HOST}:${harnessPort}`);
const endpoint = `http://${HOST}:${await listen(service)}/test`;
await once(placeholder.close(), 'close');

const harness = spawn(python, ['-B', suite, endpoint], {
  stdio: ['ignore', 'inherit', 'pipe'],
  env: {
    ...process.env,
    SPEC_LEVEL: '2',
    STRICT_LEVEL: '2',
    HARNESS_HOST: HOST,
    HARNESS_BIND_HOST: HOST,
    HARNESS_PORT: harnessPort,
    HARNESS_BIND_PORT: harnessPort,
  },
});
const [report] = await Promise.all([text(harness.stderr), once(harness, 'exit')]);
service.close();

// The exit code alone would also be 0 for tests that were skipped or never found.
const passed = report.match(/ \.\.\. ok$/gm)?.length ?? 0;
console.error(report);
console.log(`W3C validation suite: ${passed} of ${TESTS} passed`);
process.exitCode = harness.exitCode === 0 && passed >= TESTS ? 0 : 1;
