import { describe, expect, jest, test } from '@jest/globals';
import { SamplingDecision } from '@opentelemetry/api';
import { defineAdapter } from 'trace-carrier';
import { SPAN_ID, TRACE_ID } from '../../../support/values.js';
import { adapter, batchHandler, handler, incoming, sent } from './memory.js';
import {
  eventsDuring,
  exportedText,
  linksOf,
  messagingSpan,
  parentOf,
  setUp,
  spans,
  summaryOf,
  watchWarnings,
} from './sdk.js';

const warnings = watchWarnings();

const FAULTS = [
  ['throws', () => JSON.parse('{')],
  ['returns nonsense', () => 7],
  ['is async and rejects', () => Promise.reject(new Error('bad'))],
];

describe('a relation function', () => {
  test('chooses for each message, and undefined means child', () => {
    const relation = jest.fn(({ message }) => message.id);
    setUp({ relation });
    const messages = ['link', 'child', undefined].map((id) => incoming({}, id));
    for (const message of messages) handler()(message);
    expect(spans.map(parentOf)).toEqual([undefined, SPAN_ID, SPAN_ID]);
    expect(spans.map(linksOf)).toEqual([[SPAN_ID], [], []]);
    expect(relation.mock.calls[0]).toEqual([
      { system: 'memory', destination: 'jobs', message: messages[0] },
    ]);
  });

  test("cannot continue a trace that mode: 'restart' distrusts", () => {
    setUp({ relation: () => 'child' });
    handler(undefined, { mode: 'restart' })(incoming());
    expect(spans.map(parentOf)).toEqual([undefined]);
  });

  test.each(FAULTS)('that %s gives a child, events and one warning', async (_, relation) => {
    setUp({ relation });
    const handle = handler(() => 'done');
    const events = await eventsDuring(() => {
      expect([incoming(), incoming()].map(handle)).toEqual(['done', 'done']);
    });
    expect(spans.map(parentOf)).toEqual([SPAN_ID, SPAN_ID]);
    expect(events).toEqual(['error relation', 'error relation']);
    expect(warnings).toEqual([expect.stringContaining('The relation function')]);
  });
});

describe('an attributes function', () => {
  test('is told of each send and each message, and the sampler sees what it gives', () => {
    const seen = [];
    const shouldSample = (_parent, _traceId, _name, _kind, attributes) => {
      seen.push(attributes.step);
      return { decision: SamplingDecision.RECORD_AND_SAMPLED };
    };
    const attributes = jest.fn(({ operation, message }) => ({
      step: `${operation} ${message.id}`,
    }));
    setUp({ attributes }, { sampler: { shouldSample } });
    const message = { id: 'out' };
    handler(() => sent({}, message))(incoming({}, 'in'));

    expect(seen).toEqual(['process in', 'send out']);
    expect(spans.map((span) => span.attributes.step)).toEqual(seen);
    expect(attributes.mock.calls[1]).toEqual([
      { system: 'memory', operation: 'send', destination: 'jobs', message },
    ]);
  });

  test("removes a built-in attribute from every span, and from a batch's links", () => {
    setUp({ attributes: () => ({ 'messaging.message.id': undefined }) });
    const messages = [incoming({}, 'secret 1'), incoming({}, 'secret 2')];
    sent({}, { id: 'secret 3' });
    batchHandler(([first]) => adapter.withMessage(first, () => {}))(messages);
    expect(spans).toHaveLength(3);
    expect(spans[0].attributes).not.toHaveProperty(['messaging.message.id']);
    expect(exportedText()).not.toContain('secret');
  });

  test("removes an attribute that would come from the broker's answer", () => {
    setUp({ attributes: () => ({ id: undefined }) });
    const other = defineAdapter({ system: 'other', headers: () => ({}), copy: () => ({}) });
    const attributes = { id: 'secret', offset: 3 };
    other.wrapClient({}, {}, (sender) =>
      sender.one({}, {}, (_, receipt) => receipt.settle(0, { attributes })),
    );
    expect(spans[0].attributes.offset).toBe(3);
    expect(exportedText()).not.toContain('secret');
  });

  test("puts what a batch's messages share on its span, and the rest on the links", () => {
    setUp({ attributes: ({ message }) => ({ tenant: 'acme', order: message.id }) });
    batchHandler()([incoming({}, 'a'), incoming({}, 'b')]);
    expect(spans[0].attributes.tenant).toBe('acme');
    expect(spans[0].attributes).not.toHaveProperty('order');
    expect(spans[0].links.map(({ attributes }) => attributes.order)).toEqual(['a', 'b']);
  });

  const withBrokenGetter = () => ({
    get order() {
      throw new Error('bad');
    },
  });

  test.each([...FAULTS, ['gives a getter that throws', withBrokenGetter]])(
    'that %s leaves the built-in attributes, with events and one warning',
    async (_, attributes) => {
      setUp({ attributes });
      const events = await eventsDuring(() => {
        expect(handler(() => sent())(incoming()).traceparent).toContain(TRACE_ID);
      });
      expect(spans.map(summaryOf)).toEqual([
        messagingSpan('process', 'memory', 'jobs'),
        messagingSpan('send', 'memory', 'jobs'),
      ]);
      expect(events).toEqual(['error attributes', 'error attributes']);
      expect(warnings).toEqual([expect.stringContaining('The attributes function')]);
    },
  );
});
