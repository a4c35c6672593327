// NestJS's packages. Their objects get what TraceCarrierModule gives them, when they are first used.
// Only prototypes are changed, because the exports of a required ES module cannot be replaced.
// @nestjs/bullmq needs no hook, since it makes its queues and workers from bullmq's exports.
import { SENDS, traceNewClient } from '../nestjs/clients.js';
import { traceGolevelup } from '../nestjs/golevelup.js';
import { classNamesOf } from '../nestjs/members.js';
import { traceServer } from '../nestjs/servers.js';
import { type Modules, noteThrownErrorsIn } from '../nestjs/thrown-errors.js';
import type { HookPackage, Package } from './modules.js';

/** TCP and Redis cannot carry a context, and are hooked for the warning that says so. */
const TRANSPORTS = ['Kafka', 'RMQ', 'Nats', 'Mqtt', 'TCP', 'Redis'];

interface Microservice {
  container: { getModules(): Modules };
}

const hookMicroservices: HookPackage = (hooks, options) => {
  for (const transport of TRANSPORTS) {
    hooks.methods(`Client${transport}`, SENDS);
    hooks.firstCall(`Client${transport}`, ['connect', ...SENDS], (client) =>
      traceNewClient(client, options),
    );
    hooks.firstCall(`Server${transport}`, ['addHandler', 'listen'], (server) =>
      traceServer(server, options),
    );
  }
  hooks.firstCall('NestMicroservice', ['registerListeners'], (microservice) =>
    noteThrownErrorsIn((microservice as Microservice).container.getModules()),
  );
};

const hookGolevelup: HookPackage = (hooks, options) => {
  const trace = hooks.guard((connection: object) =>
    traceGolevelup(connection, classNamesOf(connection), options),
  );
  // `init` makes the connection and its channels before it first waits. They open on a later turn.
  hooks.firstCall('AmqpConnection', ['init'], (connection) =>
    queueMicrotask(() => trace(connection)),
  );
};

export const NEST_PACKAGES: readonly Package[] = [
  { name: '@nestjs/microservices', hook: hookMicroservices },
  { name: '@golevelup/nestjs-rabbitmq', hook: hookGolevelup },
];
