// `withMessages` under the context managers of other vendors.
import { beforeAll, expect, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { buildService } from './bridged-service.js';
import { datadogAgent, sentryServer } from './collectors.js';
import { INSTALL_TIMEOUT_MS, installNodePackages } from './install.js';
import { environmentWith } from './processes.js';

const ENTERED = { own: 852, none: 0, other: 0, leaked: 0, warnings: [] };
const WARNED = {
  ...ENTERED,
  own: 0,
  none: 852,
  warnings: [expect.stringContaining('withMessage(')],
};

beforeAll(installNodePackages, INSTALL_TIMEOUT_MS);

test.each([
  ["Sentry 11 has each turn in its message's trace", 'sentry.mjs', {}, sentryServer, ENTERED],
  ['Sentry 9 has too', 'sentry.mjs', { '@sentry/node': 'sentry-9' }, sentryServer, ENTERED],
  [
    "dd-trace gives a warning, and has no turn in another's",
    'datadog.mjs',
    {},
    datadogAgent,
    WARNED,
  ],
])('%s', async (name, setUp, alias, startCollector, expected) => {
  const program = await buildService(name, [setUp, 'loops.cjs'], alias);
  const collector = await startCollector();
  try {
    const env = environmentWith(collector.settings);
    const { stdout } = await promisify(execFile)(process.execPath, [program], { env });
    expect(JSON.parse(stdout)).toEqual(expected);
  } finally {
    collector.close();
  }
});
