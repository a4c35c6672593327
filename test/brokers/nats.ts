import type { BrokerDefinition } from './broker.js';
import { requireProgram, type Program } from './debian.js';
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

  async prepare(site) {
    const file = await requireProgram(SERVER, site);
    const address = [`--addr=${LOOPBACK}`, `--port=${site.port}`];
    const args = [...address, '--jetstream', `--store_dir=${site.folder}`];
    return [{ file, args, ready: this.ready }];
  },
};
