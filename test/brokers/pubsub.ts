import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BrokerDefinition, Site } from './broker.js';
import { LOOPBACK } from './ports.js';
import { runToEnd } from './run.js';

const SOURCE = fileURLToPath(new URL('pstest', import.meta.url));

/** Compiles a program of pstest/ into the folder, and gives its path. Go caches most of the work. */
export async function buildGoProgram(
  name: 'server' | 'peer',
  { folder, signal }: Pick<Site, 'folder' | 'signal'>,
): Promise<string> {
  const program = join(folder, name);
  // To optimise and inline it would take longer than the tests do.
  const flags = ['-buildvcs=false', '-gcflags=all=-N -l', '-ldflags=-s -w'];
  const args = ['build', '-C', SOURCE, ...flags, '-o', program, `./${name}`];
  await runToEnd({ file: 'go', args }, folder, signal);
  return program;
}

/** Google's fake of Pub/Sub, behind a check of the documented caps. It keeps nothing on disk. */
export const pubsub: BrokerDefinition = {
  name: 'pubsub',
  variable: 'PUBSUB_EMULATOR_HOST',
  ready: /Pub\/Sub is ready/,
  url: (port) => `${LOOPBACK}:${port}`,

  async prepare(site) {
    const file = await buildGoProgram('server', site);
    return [{ file, args: [this.url(site.port)], ready: this.ready }];
  },
};
