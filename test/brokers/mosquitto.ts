import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BrokerDefinition, Settings, Site } from './broker.js';
import { requireProgram, type Program } from './debian.js';
import { LOOPBACK } from './ports.js';
import { settingLines } from './settings.js';

const SERVER: Program = {
  file: 'mosquitto',
  debianPackage: 'mosquitto',
  units: ['mosquitto.service'],
};

const defaults = ({ folder, port, isDurable }: Site): Settings => ({
  listener: `${port} ${LOOPBACK}`,
  allow_anonymous: true,
  // Started by root, it would switch to a user who cannot write to the folder. This setting has
  // no effect when anyone else starts it.
  user: 'root',
  // By default it drops what a subscriber has not taken once 1,000 messages are waiting.
  max_queued_messages: 0,
  set_tcp_nodelay: true,
  // It then rewrites its whole database after each change to a retained or queued message, though
  // not before it answers.
  persistence: isDurable,
  persistence_location: `${folder}/`,
  autosave_on_changes: true,
  autosave_interval: 1,
});

export const mosquitto: BrokerDefinition = {
  name: 'mosquitto',
  variable: 'MQTT_URL',
  ready: /mosquitto version \S+ running/,
  url: (port) => `mqtt://${LOOPBACK}:${port}`,
  containerSettings: (settings) => settingLines(settings, ' '),

  async prepare(site, settings) {
    const file = await requireProgram(SERVER, site);
    const config = join(site.folder, 'mosquitto.conf');
    await writeFile(config, settingLines({ ...defaults(site), ...settings }, ' '));
    return [{ file, args: ['-c', config], ready: this.ready }];
  },
};
