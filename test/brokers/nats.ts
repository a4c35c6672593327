import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BrokerDefinition } from './broker.js';
import { requireProgram, type Program } from './debian.js';
import { requireNatsRelease } from './nats-release.js';
import { LOOPBACK } from './ports.js';

const SERVER: Program = {
  file: 'nats-server',
  debianPackage: 'nats-server',
  units: ['nats-server.service'],
};

export const nats: BrokerDefinition = {
  name: 'nats',
  variable: 'NATS_URL',
  ready: /Server is ready/,
  url: (port) => `nats://${LOOPBACK}:${port}`,
  containerSettings: (settings) => JSON.stringify(settings, null, 2),

  async prepare(site, settings) {
    const version = site.version ?? process.env.NATS_VERSION;
    const file = await (version ? requireNatsRelease(version, site) : requireProgram(SERVER, site));
    const config = join(site.folder, 'nats.conf');
    // The format of a NATS configuration file includes JSON.
    const all = { jetstream: true, store_dir: site.folder, ...settings };
    await writeFile(config, JSON.stringify(all, null, 2));
    const args = [`--config=${config}`, `--addr=${LOOPBACK}`, `--port=${site.port}`];
    return [{ file, args, ready: this.ready }];
  },
};
