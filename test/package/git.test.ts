import { afterAll, beforeAll, describe } from '@jest/globals';
import { testInstalled } from './installed.js';
import { INSTALL_TIMEOUT_MS, Sandbox } from './sandbox.js';

describe('installed from a git URL', () => {
  const sandbox = new Sandbox();
  let project: string;

  // npm clones the repository, installs the development dependencies there, and builds.
  beforeAll(async () => {
    project = await sandbox.install(await sandbox.commit());
  }, INSTALL_TIMEOUT_MS);
  afterAll(() => sandbox.remove());

  testInstalled(() => project);
});
