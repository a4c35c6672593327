import { describe, expect, test } from '@jest/globals';
import { configure, current, extract, inject, run } from 'trace-carrier';
import * as kafkajs from 'trace-carrier/kafkajs';
import { contextOf, TRACEPARENT } from '../../support/values.js';

const context = contextOf(TRACEPARENT, 'a=1', 'user=7,role=admin');
const headers = inject(context, {});

const sendWith = (producer) =>
  run(context, () => producer.send({ topic: 'orders', messages: [{ value: 'a' }] }));
const bareProducer = () => ({ send: ({ messages }) => messages[0].headers });

describe('an options object that its owner changes', () => {
  test('is read anew by each call', () => {
    const options = { baggage: true };
    const baggages = () => [
      inject(context, {}, options).baggage ?? '',
      kafkajs.inject(context, {}, options).headers.baggage ?? '',
      String(extract(headers, options).baggage),
      String(kafkajs.extract({ headers }, options).baggage),
      String(kafkajs.withMessage({ headers }, current, options).baggage),
    ];
    expect(baggages()).toEqual(Array(5).fill(headers.baggage));
    options.baggage = false;
    expect(baggages()).toEqual(Array(5).fill(''));
    options.baggage = 'no';
    expect(baggages).toThrow('baggage must be');
  });

  test('no longer affects what was wrapped or configured with it', async () => {
    const options = { baggage: ['user'] };
    const producer = { ...bareProducer(), transaction: async () => bareProducer() };
    kafkajs.wrapProducer(producer, options);
    const handler = kafkajs.wrapHandler(() => String(current().baggage), options);
    const undo = configure(options);
    options.baggage = 'no';

    const configured = inject(context, {}).baggage;
    undo();
    expect(configured).toBe('user=7');
    expect(sendWith(producer).baggage).toBe('user=7');
    expect(sendWith(await producer.transaction()).baggage).toBe('user=7');
    expect(handler({ message: { headers } })).toBe('user=7');
  });
});

describe('configure', () => {
  const written = () => Object.keys(inject(context, {})).join();

  test('is undone call by call, in any order, and a second undo does nothing', () => {
    const undoFirst = configure({ baggage: false });
    const undoSecond = configure({ maxTracestateBytes: 0, baggage: undefined });
    const seen = [written()];
    undoFirst();
    undoFirst();
    seen.push(written());
    undoSecond();
    seen.push(written());
    expect(seen).toEqual(['traceparent', 'traceparent,baggage', 'traceparent,tracestate,baggage']);
  });

  test("yields to a call's own options", () => {
    const undo = configure({ mode: 'restart' });
    const found = [extract(headers), extract(headers, { mode: 'forward' })];
    undo();
    expect(found).toEqual([undefined, context]);
  });

  test.each([
    [{ baggage: false, samplerate: 1 }, 'unknown option samplerate'],
    [{ baggage: false, enabled: 'no' }, 'enabled must be true or false'],
    [{ baggage: ['two words'] }, 'baggage must be'],
    [{ readFormats: ['diagnostic-id'] }, 'readFormats must be'],
    [{ writeFormats: 'b3' }, 'writeFormats must be'],
    [undefined, 'options must be an object'],
  ])('throws for %j, and sets nothing', (options, message) => {
    expect(() => configure(options)).toThrow(message);
    expect(written()).toBe('traceparent,tracestate,baggage');
  });
});
