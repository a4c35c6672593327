// The program for what this release added. Each step throws when a result is not the released one.
import * as bullmq from './bullmq.js';
import * as clients from './clients.js';
import * as kit from './kit.js';
import * as mqtt from './mqtt.js';
import * as opentelemetry from './opentelemetry.js';
import * as options from './options.js';
import * as outsideAdapter from './outside-adapter.js';
import * as values from './values.js';

const parts = { values, options, kit, outsideAdapter, bullmq, mqtt, clients, opentelemetry };

export const steps: Record<string, () => unknown> = Object.fromEntries(
  Object.entries(parts).flatMap(([part, functions]) =>
    Object.entries<() => unknown>(functions).map(([name, step]) => [`${part}: ${name}`, step]),
  ),
);
