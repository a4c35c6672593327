// The services that OpenTelemetry traces, each a child process:
//   <peer> <broker> <send | receive> <destination> [<header>:<value> ...]
// A peer enters the context in those headers, sends or receives one message, and prints each of
// its spans as a line of JSON. It has no exporter.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const INSTALL_TIMEOUT_MS = 900_000;
/** Under the test's own limit, so that a peer that hangs is ended and its output shown. */
const RUN_TIMEOUT_MS = 55_000;

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

// The user's own OpenTelemetry and AWS settings must not reach a peer.
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(OTEL|AWS)_/.test(name))),
  AWS_EC2_METADATA_DISABLED: 'true',
};

async function exec([command, ...args]: string[], timeout = INSTALL_TIMEOUT_MS) {
  try {
    return (await promisify(execFile)(command, args, { env, timeout })).stdout;
  } catch (error) {
    // Maven explains itself on stdout.
    throw new Error(`${error.message}\n${error.stdout ?? ''}`, { cause: error });
  }
}

/** A folder in .cache/, filled anew unless an install of these very pins finished there. */
async function installed(
  name: string,
  pins: string,
  install: (folder: string) => Promise<unknown>,
) {
  const folder = here(`../../.cache/interop/${name}`);
  const hash = createHash('sha256').update(await readFile(pins));
  const stamp = join(folder, `installed-${hash.digest('hex')}`);
  if (!existsSync(stamp)) {
    await rm(folder, { recursive: true, force: true });
    await install(folder);
    await writeFile(stamp, '');
  }
  return folder;
}

function peer(...command: string[]) {
  return async (broker: string, action: string, destination: string, headers = {}) => {
    const given = Object.entries(headers).map((header) => header.join(':'));
    const output = await exec([...command, broker, action, destination, ...given], RUN_TIMEOUT_MS);
    return output.match(/^\{.*/gm)?.map((line) => JSON.parse(line)) ?? [];
  };
}

export async function python() {
  const pins = here('python/requirements.txt');
  const venv = await installed('python', pins, async (folder) => {
    await exec(['python3', '-m', 'venv', folder]);
    await exec([join(folder, 'bin/python'), '-m', 'pip', 'install', '--quiet', '-r', pins]);
  });
  return peer(join(venv, 'bin/python'), here('python/peer.py'));
}

export async function java() {
  const pins = here('java/pom.xml');
  const jars = await installed('java', pins, (folder) =>
    exec([
      'mvn',
      '-B',
      '-q',
      '-f',
      pins,
      'dependency:copy-dependencies',
      `-DoutputDirectory=${folder}`,
    ]),
  );
  return peer('java', '-XX:TieredStopAtLevel=1', '-cp', join(jars, '*'), here('java/Peer.java'));
}

export const js = async () => peer(process.execPath, here('js/peer.cjs'));
