import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';

test('the wrappers, inject and extract accept each client’s types without a cast', () => {
  const args = ['node_modules/typescript/bin/tsc', '--project', 'test/kafka-clients'];
  const { stdout, status } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
