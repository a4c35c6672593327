import { afterEach, describe, expect, test } from '@jest/globals';
import { run } from 'trace-carrier';
import { extract, inject, wrapClient } from 'trace-carrier/eventbridge';
import {
  contextOf,
  deepFreeze,
  OTHER_TRACEPARENT,
  TRACE_ID,
  TRACEPARENT,
} from '../../../support/values.js';
import { CONTEXT, entryOf, put, PutEventsCommand, xRayOf } from './client.js';

const OURS = xRayOf(TRACEPARENT);
const OTHER = xRayOf(OTHER_TRACEPARENT);
const EARLIER = xRayOf(`00-${TRACE_ID}-${'e5'.repeat(8)}-01`);
const LINEAGE = ';Lineage=1:a87bd80c:2';

afterEach(() => void delete process.env._X_AMZN_TRACE_ID);

describe('by default', () => {
  test.each(['{ "id": 1 }', `{"traceparent":"${OTHER_TRACEPARENT}"}`, 'no JSON', undefined])(
    'the context goes in TraceHeader, and the detail %s is untouched',
    async (Detail) => {
      const { entry, events } = await put(CONTEXT, [entryOf(Detail)]);
      expect(entry).toStrictEqual(entryOf(Detail, { TraceHeader: OURS }));
      expect(events).toEqual([]);
    },
  );

  test('a trace that is not sampled says so', async () => {
    const { entry } = await put(contextOf(TRACEPARENT.replace(/01$/, '00')), [entryOf('{}')]);
    expect(entry.TraceHeader).toMatch(/;Sampled=0$/);
  });

  test('each entry starts a trace of its own when none is active', async () => {
    const { sent } = await put(undefined, Array(3).fill(entryOf('{}')));
    expect(new Set(sent.map((entry) => extract(entry).traceId)).size).toBe(3);
  });

  test('nothing is added with startTraces off', async () => {
    const { entry } = await put(undefined, [entryOf('{}')], { startTraces: false });
    expect(entry).toStrictEqual(entryOf('{}'));
  });

  test('writeFormats has no effect', async () => {
    const { entry } = await put(CONTEXT, [entryOf('{}')], { writeFormats: ['b3', 'datadog'] });
    expect(entry).toStrictEqual(entryOf('{}', { TraceHeader: OURS }));
  });

  test.each([{}, { writeDetail: true }])(
    'a null entry is left to the client, with %j',
    async (options) => {
      const { sent } = await put(CONTEXT, [null, entryOf('{}')], options);
      expect(sent).toMatchObject([null, { Source: 'shop' }]);
    },
  );

  test('another command, and a request with no entries, go through as they are', async () => {
    const client = wrapClient({ send: async (command) => ({ command }) });
    for (const command of [{ input: { Entries: [entryOf('{}')] } }, new PutEventsCommand({})]) {
      expect((await run(CONTEXT, () => client.send(command))).command).toBe(command);
    }
  });
});

describe.each([false, true])("a caller's own TraceHeader, with writeDetail %s", (writeDetail) => {
  test.each([
    ['of another trace is kept', {}, OTHER, OTHER],
    ['of the active trace is replaced', {}, EARLIER, OURS],
    ['that is invalid is replaced', {}, 'junk', OURS],
    ['that is empty is replaced', {}, '', OURS],
    ['that is null is replaced', {}, null, OURS],
    ['of another trace is kept', { existing: 'keep' }, OTHER, OTHER],
    ['of the active trace is kept', { existing: 'keep' }, EARLIER, EARLIER],
    ['of another trace is replaced', { existing: 'replace' }, OTHER, OURS],
    ['of the active trace is replaced', { existing: 'replace' }, EARLIER, OURS],
    ['is replaced', { mode: 'restart' }, OTHER, OURS],
    ['loses its Lineage', { mode: 'restart' }, OTHER + LINEAGE, OURS],
    ['is kept with its Lineage', {}, OTHER + LINEAGE, OTHER + LINEAGE],
    ['is replaced but for its Lineage', {}, EARLIER + LINEAGE, OURS + LINEAGE],
  ])('%s with %j', async (_, options, TraceHeader, expected) => {
    const given = entryOf('{}', { TraceHeader });
    const { entry } = await put(CONTEXT, [given], { writeDetail, ...options });
    expect(entry.TraceHeader).toBe(expected);
    // The two places never name different positions.
    const { traceparent } = JSON.parse(entry.Detail);
    if (traceparent) expect(expected).toContain(xRayOf(traceparent));
    if (expected.startsWith(OURS)) expect(traceparent).toBe(writeDetail ? TRACEPARENT : undefined);
  });
});

describe('inside Lambda', () => {
  test("the invocation's Lineage goes on, for the detection of loops", async () => {
    process.env._X_AMZN_TRACE_ID = OTHER + LINEAGE;
    expect((await put(CONTEXT, [entryOf('{}')])).entry.TraceHeader).toBe(OURS + LINEAGE);
  });

  test('the header is never longer than the service allows', async () => {
    process.env._X_AMZN_TRACE_ID = `${OTHER};Lineage=${'1'.repeat(450)}`;
    expect((await put(CONTEXT, [entryOf('{}')])).entry.TraceHeader).toBe(OURS);
  });
});

test('inject gives a copy, which extract reads', () => {
  const entry = inject(CONTEXT, deepFreeze(entryOf('{}')));
  expect(entry).toStrictEqual(entryOf('{}', { TraceHeader: OURS }));
  expect(extract(entry).traceparent).toBe(TRACEPARENT);
  expect(extract(entryOf('{}'))).toBeUndefined();
});
