import { afterAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const folder = mkdtempSync(join(tmpdir(), 'snapshot-'));
afterAll(() => rmSync(folder, { recursive: true }));

const node = async (...args) => (await promisify(execFile)(process.execPath, args)).stdout;

/** Prints ids from every pool, once while the snapshot is built and once in each later process. */
const PROGRAM = `
  import { startupSnapshot } from 'node:v8';
  import { TraceContext } from './src/index.ts';

  function printIds() {
    const contexts = [true, false].flatMap((sampled) =>
      [true, false].map((random) => TraceContext.create({ sampled, random })));
    const spanIds = [...contexts, contexts[0].child()].map(({ spanId }) => spanId);
    console.log(JSON.stringify([...contexts.map(({ traceId }) => traceId), ...spanIds]));
  }
  printIds();
  startupSnapshot.setDeserializeMainFunction(printIds);
`;

test('processes that are restored from one startup snapshot draw different ids', async () => {
  const [outfile, blob] = [join(folder, 'main.cjs'), join(folder, 'snapshot.blob')];
  const stdin = { contents: PROGRAM, resolveDir: process.cwd() };
  await build({ stdin, outfile, bundle: true, platform: 'node' });

  const printed = [
    await node('--snapshot-blob', blob, '--build-snapshot', outfile),
    await node('--snapshot-blob', blob),
    await node('--snapshot-blob', blob),
  ];

  const ids = printed.flatMap((line) => JSON.parse(line));
  expect(ids).toEqual(Array(27).fill(expect.stringMatching(/^(?:[\da-f]{16}){1,2}$/)));
  expect(new Set(ids).size).toBe(27);
});
