// What must hold of a project in which the package, and nothing else, is installed.
import { expect, test } from '@jest/globals';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { TRACEPARENT } from '../support/values.js';
import { bundle, outputOf, writeProgram } from './programs.js';
import { CHECKOUT } from './sandbox.js';

const fields = { traceparent: TRACEPARENT, tracestate: 'vendor=1', baggage: 'user=7' };
const attributes = Object.fromEntries(
  Object.entries(fields).map(([name, StringValue]) => [name, { DataType: 'String', StringValue }]),
);
/** What users/scenario.cjs prints, when it has this many copies of the library. */
export const seenWith = (copies: number) => ({
  copies,
  isActiveInBoth: true,
  childState: 'other=2',
  written: { core: fields, amqplib: fields, sqs: attributes, sns: attributes },
  read: { amqplib: fields, sqs: fields, lambda: fields },
  wrapped: { sends: 1, handlings: 1, sent: fields, handled: fields },
  mistake: expect.stringMatching(/^TypeError: .*context.*TraceContext/),
  leftActive: null,
});

export async function expectToWork(project: string) {
  expect(await outputOf(writeProgram(project, ['import', 'require']))).toEqual(seenWith(2));
}

export function testInstalled(project: () => string) {
  const visibleIn = (folder: string) =>
    readdirSync(join(project(), folder)).filter((name) => !name.startsWith('.'));

  test('brings no other package, and no source or test', () => {
    expect(visibleIn('node_modules')).toEqual(['trace-carrier']);
    expect(visibleIn('node_modules/trace-carrier').sort()).toEqual([
      'LICENSE',
      'README.md',
      'dist',
      'docs',
      'package.json',
    ]);
  });

  test('has the whole manual', () => {
    const pagesIn = (folder: string) =>
      readdirSync(join(folder, 'docs'), { recursive: true }).sort();
    expect(pagesIn(join(project(), 'node_modules/trace-carrier'))).toEqual(pagesIn(CHECKOUT));
  });

  test.each([
    [['import']],
    [['require']],
    [['import', 'require']],
    [['require', 'import']],
  ] as const)('works as one library when loaded by %j', async (loaders) => {
    expect(await outputOf(writeProgram(project(), loaders))).toEqual(seenWith(loaders.length));
  });

  test.each([
    ['esm', ['import']],
    ['cjs', ['import']],
    ['cjs', ['require']],
    ['cjs', ['import', 'require']],
  ] as const)('works in a minified %s bundle, loaded by %j', async (format, loaders) => {
    const program = await bundle(writeProgram(project(), loaders), format);
    expect(await outputOf(program)).toEqual(seenWith(loaders.length));
  });
}
