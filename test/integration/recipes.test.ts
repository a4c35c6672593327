import { describe, expect, jest, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const ORDERS = ['order-1', 'order-2', 'order-3'];
const TRACEPARENT = /^00-[0-9a-f]{32}-[0-9a-f]{16}-01$/;
const PROCESS = expect.stringMatching(/^process /);
const NONE = { traceparent: '-', tracestate: '-', baggage: '-' };
const traceIdOf = ({ traceparent }) => traceparent.split('-')[1];
const spanIdOf = ({ traceparent }) => traceparent.split('-')[2];
const inSpan = (context, { traceId, spanId }) => ({
  ...context,
  traceparent: `00-${traceId}-${spanId}-01`,
});

/** The lines that a recipe prints. It has to end by itself, and without an error. */
async function linesOf(name) {
  const tsx = ['node_modules/tsx/dist/cli.mjs', '--tsconfig', 'examples/tsconfig.json'];
  const args = [...tsx, `examples/recipes/${name}.ts`];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 110_000 });
  return stdout.trimEnd().split('\n');
}

function rowOf(line) {
  const [step, subject, traceparent, tracestate, baggage] = line.split(/ +/);
  return { step, subject, context: { traceparent, tracestate, baggage } };
}

const contextsIn = (rows) => (step, subject) =>
  rows.filter((row) => row.step === step && row.subject === subject).map((row) => row.context);

/** For a recipe that places 50 orders at once and prints its spans: what became of each order. */
async function runRush(name) {
  const lines = await linesOf(name);
  const spans = lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  const contexts = contextsIn(lines.map(rowOf));

  return Array.from({ length: 50 }, (_, index) => {
    const order = `order-${index + 1}`;
    const [placed] = contexts('placed', order);
    return {
      order,
      placed,
      onWire: contexts('on-wire', order),
      handled: contexts('handled', order),
      spans: spans.filter(({ traceId }) => traceId === traceIdOf(placed)),
    };
  });
}

async function runRecipe(name) {
  const contexts = contextsIn((await linesOf(name)).map(rowOf));

  const placed = ORDERS.flatMap((order) => contexts('placed', order));
  expect(placed).toEqual(
    ORDERS.map((order) => ({
      traceparent: expect.stringMatching(TRACEPARENT),
      tracestate: `shop=${order}`,
      baggage: `order=${order}`,
    })),
  );
  expect(new Set(placed.map(traceIdOf)).size).toBe(ORDERS.length);

  return {
    contexts,
    /** Each order passed each of these steps once, with the context in which it was placed. */
    expectCarriedTo(...steps) {
      for (const step of steps) {
        const found = ORDERS.map((order) => contexts(step, order));
        expect({ [step]: found }).toEqual({ [step]: placed.map((context) => [context]) });
      }
    },
    /** The one context at this step that belongs to no order. */
    newTraceAt(step, subject) {
      const found = contexts(step, subject);
      expect(found).toEqual([{ ...NONE, traceparent: expect.stringMatching(TRACEPARENT) }]);
      expect(placed.map(traceIdOf)).not.toContain(traceIdOf(found[0]));
      return found[0];
    },
  };
}

jest.setTimeout(120_000);

describe('recipes', () => {
  test('rascal’s pooled publishes each keep their trace, and a failure is on its span', async () => {
    for (const { order, placed, onWire, handled, spans } of await runRush('rascal')) {
      expect(onWire).toEqual([placed]);
      expect(spans).toMatchObject([
        { name: PROCESS, parentId: spanIdOf(placed), failed: order === 'order-2' },
      ]);
      expect(handled).toEqual([inSpan(placed, spans[0])]);
    }
  });

  test('Next.js routes that share a cold connection each send in their request’s trace', async () => {
    for (const { order, placed, onWire, handled, spans } of await runRush('nextjs')) {
      const [sends, processes] = ['send ', 'process '].map((operation) =>
        spans.filter(({ name }) => name.startsWith(operation)),
      );
      const route = spans.find(({ name }) => name.includes('api route'));
      expect(sends).toMatchObject([{ parentId: route.spanId, failed: false }]);
      expect(onWire).toEqual([inSpan(placed, sends[0])]);
      expect(processes).toMatchObject([{ parentId: sends[0].spanId, failed: order === 'order-2' }]);
      expect(handled).toEqual([inSpan(placed, processes[0])]);
    }
  });

  test('an HTTP request’s trace goes over the queue and into the handler’s fetch', async () => {
    const recipe = await runRecipe('http');
    recipe.expectCarriedTo('on-wire', 'warehouse');
    const started = recipe.newTraceAt('on-wire', 'untraced');
    expect(recipe.contexts('warehouse', 'untraced')).toEqual([started]);
  });

  test('an outbox row is published with its stored context, never the relay’s', async () => {
    const recipe = await runRecipe('outbox');
    recipe.expectCarriedTo('on-wire');
    const relay = recipe.newTraceAt('relay', 'started');
    expect(recipe.contexts('relay', 'finished')).toEqual([relay]);
    expect(traceIdOf(recipe.newTraceAt('on-wire', 'untraced'))).not.toBe(traceIdOf(relay));
  });

  test('under Middy each record is handled, and its failure logged, in its context', async () => {
    const recipe = await runRecipe('middy');
    recipe.expectCarriedTo('handled');
    expect(recipe.contexts('logged', 'order-2')).toEqual(recipe.contexts('placed', 'order-2'));
    expect(ORDERS.map((order) => recipe.contexts('failed', order))).toEqual([[], [NONE], []]);
  });

  test('a worker thread runs each task, and publishes, in the handler’s context', async () => {
    const recipe = await runRecipe('worker-threads');
    recipe.expectCarriedTo('in-thread', 'on-wire');
  });

  test('an untraced reply starts no trace, and its caller goes on in its own', async () => {
    const recipe = await runRecipe('rpc');
    recipe.expectCarriedTo('on-wire', 'reply');
    expect(ORDERS.flatMap((order) => recipe.contexts('listener', order))).toEqual([
      NONE,
      NONE,
      NONE,
    ]);
  });

  test.each(['pino', 'winston'])(
    '%s logs an order’s trace id on both sides of the queue, and none outside',
    async (name) => {
      const lines = (await linesOf(name)).map((line) => JSON.parse(line));
      const text = name === 'pino' ? 'msg' : 'message';
      const traceIds = ORDERS.map((order) => {
        const own = lines.filter((line) => line.order === order);
        const { trace_id, span_id } = own[0];
        expect(`00-${trace_id}-${span_id}-01`).toMatch(TRACEPARENT);
        expect(own).toMatchObject(
          ['placed', 'received', 'shipped'].map((step) => ({ [text]: step, trace_id, span_id })),
        );
        return trace_id;
      });
      expect(new Set(traceIds).size).toBe(ORDERS.length);
      expect(lines.at(-1)[text]).toBe('stopped');
      expect(lines.at(-1)).not.toHaveProperty('trace_id');
    },
  );
});
