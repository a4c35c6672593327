// The instrumentation on both cloud clients, in a process of its own.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { cpSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { transpile } from '../integration/opentelemetry/build.js';
import { runNode } from '../integration/opentelemetry/node.js';
import { awsConfig, brokerAddress } from '../support/clients.js';

describe.each([
  ['CommonJS', 'cjs', '--require', 'cjs'],
  ['an ES module', 'esm', '--import', 'mjs'],
])('in %s', (_, format, flag, extension) => {
  let report;
  beforeAll(async () => {
    const folder = await transpile(format);
    cpSync('test/cloud/instrumented', folder, { recursive: true });
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
    const args = [flag, join(folder, `telemetry.${extension}`), join(folder, `app.${extension}`)];
    const output = await runNode(args, {
      AWS_CLIENT_CONFIG: JSON.stringify(awsConfig(brokerAddress('EVENTBRIDGE_ENDPOINT'))),
      PUBSUB_EMULATOR_HOST: brokerAddress('PUBSUB_EMULATOR_HOST'),
      METADATA_SERVER_DETECTION: 'none',
    });
    report = JSON.parse(output);
  }, 120_000);

  /** The spans from a root to the one of this name. */
  function pathTo(name) {
    const above = (span) =>
      span ? [...above(report.spans.find(({ spanId }) => spanId === span.parentId)), span] : [];
    const found = report.spans.filter((span) => span.name === name);
    expect(found).toHaveLength(1);
    return above(found[0]);
  }

  test("EventBridge's entry has the position of its send span", () => {
    const path = pathTo('send default');
    expect(path.map(({ name }) => name)).toEqual(['put', 'send default']);
    const { traceId, spanId } = path[1];
    expect(report.entry).toMatchObject({
      Detail: '{}',
      TraceHeader: `Root=1-${traceId.slice(0, 8)}-${traceId.slice(8)};Parent=${spanId};Sampled=1`,
    });
  });

  test("Pub/Sub's listener works in the trace of the publish", () => {
    const path = pathTo('work');
    const operations = path.map(({ name }) => name.split(' ')[0]);
    expect(operations).toEqual(['publish', 'send', 'process', 'work']);
    expect(report.attributes.traceparent).toBe(`00-${path[1].traceId}-${path[1].spanId}-01`);
  });
});
