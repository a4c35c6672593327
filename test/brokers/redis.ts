import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BrokerDefinition, Settings, Site } from './broker.js';
import { requireProgram, type Program } from './debian.js';
import { LOOPBACK } from './ports.js';
import { settingLines } from './settings.js';

const SERVER: Program = {
  file: 'redis-server',
  debianPackage: 'redis-server',
  units: ['redis-server.service'],
};

const defaults = ({ isDurable }: Site): Settings => ({
  // Redis writes each change to the append-only file before it answers. That is enough to outlive
  // SIGKILL: waiting for the disk as well would only guard against a crash of the machine.
  appendonly: isDurable ? 'yes' : 'no',
  appendfsync: 'no',
  // Snapshots would add nothing to that file.
  save: '""',
});

export const redis: BrokerDefinition = {
  name: 'redis',
  variable: 'REDIS_URL',
  ready: /Ready to accept connections/,
  url: (port) => `redis://${LOOPBACK}:${port}`,

  async prepare(site, settings) {
    const file = await requireProgram(SERVER, site);
    const config = join(site.folder, 'redis.conf');
    await writeFile(config, settingLines({ ...defaults(site), ...settings }, ' '));
    const args = [config, '--bind', LOOPBACK, '--port', String(site.port), '--dir', site.folder];
    return [{ file, args, ready: this.ready }];
  },
};
