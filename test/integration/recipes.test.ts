import { describe, expect, jest, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const ORDERS = ['order-1', 'order-2', 'order-3'];
const TRACEPARENT = /^00-[0-9a-f]{32}-[0-9a-f]{16}-01$/;
const NONE = { traceparent: '-', tracestate: '-', baggage: '-' };
const traceIdOf = ({ traceparent }) => traceparent.split('-')[1];

/** The lines that a recipe prints. It has to end by itself, and without an error. */
async function linesOf(name) {
  const tsx = ['node_modules/tsx/dist/cli.mjs', '--tsconfig', 'examples/tsconfig.json'];
  const args = [...tsx, `examples/recipes/${name}.ts`];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 110_000 });
  return stdout.trimEnd().split('\n');
}

async function runRecipe(name) {
  const rows = (await linesOf(name)).map((line) => {
    const [step, subject, traceparent, tracestate, baggage] = line.split(/ +/);
    return { step, subject, context: { traceparent, tracestate, baggage } };
  });
  const contexts = (step, subject) =>
    rows.filter((row) => row.step === step && row.subject === subject).map((row) => row.context);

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
    steps: rows.map(({ step }) => step),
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
  test('sqs-consumer handles each message in its context, singly and in a batch', async () => {
    const recipe = await runRecipe('sqs-consumer');
    recipe.expectCarriedTo('single', 'in-batch');
    expect(recipe.contexts('batch', '3')).toEqual([NONE]);
  });

  test('amqp-connection-manager sends what it buffered with the publishers’ contexts', async () => {
    const recipe = await runRecipe('amqp-connection-manager');
    expect(recipe.contexts('buffered', '3')).toEqual([NONE]);
    recipe.expectCarriedTo('on-wire', 'handled');
  });

  test('with amqplib’s recovery, a publish that waits out an outage keeps its context', async () => {
    const recipe = await runRecipe('amqplib-recovery');
    const outage = recipe.steps.slice(recipe.steps.indexOf('offline')).slice(0, 5);
    expect(outage).toEqual(['offline', 'placed', 'placed', 'placed', 'connected']);
    recipe.expectCarriedTo('on-wire', 'handled');
  });

  test.each(['nestjs-rabbitmq', 'nestjs-kafka'])(
    '%s carries the context to events, guards and requests, and keeps it past the reply',
    async (name) => {
      const recipe = await runRecipe(name);
      recipe.expectCarriedTo('on-wire', 'event', 'guard', 'request', 'reply');
    },
  );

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
