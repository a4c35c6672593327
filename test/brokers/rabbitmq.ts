import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BrokerDefinition } from './broker.js';
import { requireProgram, type Program } from './debian.js';
import { freePort, LOOPBACK } from './ports.js';
import { settingLines } from './settings.js';

// The script of the same name in /usr/sbin switches to the system's user and folders.
const SERVER: Program = {
  file: '/usr/lib/rabbitmq/bin/rabbitmq-server',
  debianPackage: 'rabbitmq-server',
  units: ['rabbitmq-server.service', 'epmd.service', 'epmd.socket'],
};
const PORT_MAPPER: Program = { file: 'epmd', debianPackage: 'erlang-base' };
const PLUGINS_FILE = 'enabled_plugins';

// ERL_AFLAGS also reaches the short-lived Erlang nodes that RabbitMQ starts while it boots.
const ERLANG_FLAGS = [
  // Erlang's own epmd would be a daemon that outlives the broker.
  '-start_epmd false',
  `-kernel inet_dist_use_interface {${LOOPBACK.replaceAll('.', ',')}}`,
  // Idle schedulers sleep instead of spinning.
  '+sbwt none +sbwtdcpu none +sbwtdio none',
].join(' ');

export const rabbitmq: BrokerDefinition = {
  name: 'rabbitmq',
  variable: 'AMQP_URL',
  ready: /Server startup complete/,
  url: (port) => `amqp://guest:guest@${LOOPBACK}:${port}`,

  async prepare(site, settings) {
    const server = await requireProgram(SERVER, site);
    const epmd = await requireProgram(PORT_MAPPER, site);
    const inFolder = (name: string): string => join(site.folder, name);
    const config = inFolder('rabbitmq.conf');
    if (Object.keys(settings).length > 0) await writeFile(config, settingLines(settings, ' = '));
    const env = {
      // Erlang writes its cookie there.
      HOME: site.folder,
      ERL_AFLAGS: ERLANG_FLAGS,
      ERL_CRASH_DUMP_SECONDS: '0',
      ERL_EPMD_ADDRESS: LOOPBACK,
      ERL_EPMD_PORT: String(await freePort()),
      RABBITMQ_NODENAME: 'rabbit@localhost',
      RABBITMQ_NODE_IP_ADDRESS: LOOPBACK,
      RABBITMQ_NODE_PORT: String(site.port),
      RABBITMQ_DIST_PORT: String(await freePort()),
      RABBITMQ_MNESIA_BASE: inFolder('data'),
      RABBITMQ_LOG_BASE: inFolder('log'),
      RABBITMQ_LOGS: '-',
      RABBITMQ_CONFIG_FILE: config,
      // These need not exist: naming them keeps out what /etc/rabbitmq holds.
      RABBITMQ_CONF_ENV_FILE: inFolder('rabbitmq-env.conf'),
      RABBITMQ_CONFIG_FILES: inFolder('conf.d'),
      RABBITMQ_ADVANCED_CONFIG_FILE: inFolder('advanced.config'),
      RABBITMQ_ENABLED_PLUGINS_FILE: inFolder(PLUGINS_FILE),
    };
    return [
      // epmd prints nothing without -d.
      { file: epmd, args: ['-d'], env, ready: /epmd running/ },
      { file: server, args: [], env, ready: this.ready },
    ];
  },
};

/** RabbitMQ with the plugin that speaks AMQP 1.0, on the same port as AMQP 0-9-1. */
export const amqp1: BrokerDefinition = {
  ...rabbitmq,
  name: 'amqp1',
  variable: 'AMQP1_URL',

  async prepare(site, settings) {
    await writeFile(join(site.folder, PLUGINS_FILE), '[rabbitmq_amqp1_0].\n');
    return rabbitmq.prepare(site, settings);
  },
};
