import { describe, expect, test } from '@jest/globals';
import { extract, inject } from 'trace-carrier/eventbridge';
import * as lambda from 'trace-carrier/lambda';
import * as sns from 'trace-carrier/sns';
import * as sqs from 'trace-carrier/sqs';
import { contextOf, listen, OTHER_TRACEPARENT, TRACEPARENT } from '../../../support/values.js';
import * as shapes from '../lambda/shapes.js';
import { CONTEXT, entryOf, FIELDS, put, xRayOf } from './client.js';

const WRITE = { writeDetail: true };
const OURS = xRayOf(TRACEPARENT);
const putDetail = (Detail, options?, context = CONTEXT) =>
  put(context, [entryOf(Detail)], { ...WRITE, ...options });

const fieldsOf = (context) =>
  context && {
    traceparent: context.traceparent,
    tracestate: context.traceState.serialize(),
    baggage: context.baggage.serialize(),
  };

describe('writeDetail', () => {
  test.each([
    '{"id":9223372036854775807,"price":1.10,"big":1e400}',
    ' \n{\n\t"id" : 1 ,\r\n "name": "zo\\u00eb 😀"\n}\n',
    '{"a":1,"a":2,"__proto__":{"traceparent":"inner"},"text":"},\\"{"}',
    '{}',
    '{ }',
  ])('keeps every character of %j', async (Detail) => {
    const { entry, events } = await putDetail(Detail);
    const start = Detail.indexOf('{') + 1;
    expect(entry.Detail.startsWith(Detail.slice(0, start))).toBe(true);
    expect(entry.Detail.endsWith(Detail.slice(start))).toBe(true);
    expect(JSON.parse(entry.Detail)).toEqual({ ...JSON.parse(Detail), ...FIELDS });
    expect([entry.TraceHeader, events]).toEqual([OURS, []]);
  });

  test('escapes a tracestate that has quotes and backslashes', async () => {
    const { entry } = await putDetail('{}', {}, contextOf(TRACEPARENT, 'a="\\"'));
    expect(JSON.parse(entry.Detail)).toEqual({ traceparent: TRACEPARENT, tracestate: 'a="\\"' });
  });

  test.each([
    ['a number', 2],
    ['text', '2 cases'],
    ['text of which a part could be baggage', '2 cases, kg=20'],
    ['null', null],
    ['an object', { cases: 2 }],
  ])('leaves a member "baggage" that is %s, and says so', async (_, baggage) => {
    const Detail = JSON.stringify({ baggage });
    const { entry, kinds } = await putDetail(Detail);
    expect(JSON.parse(entry.Detail)).toEqual({ ...FIELDS, baggage });
    expect(kinds).toEqual(['dropped baggage']);

    const restarted = await putDetail(Detail, { mode: 'restart' }, contextOf());
    expect(JSON.parse(restarted.entry.Detail)).toEqual({ traceparent: TRACEPARENT, baggage });
    expect(restarted.kinds).toEqual([]);
  });

  test.each(['[1]', '"text"', 'null', '{"cut":', '', undefined, '{"traceparent":7}'])(
    'leaves the detail %j alone with an event, and still writes TraceHeader',
    async (Detail) => {
      const { entry, events } = await putDetail(Detail, {}, contextOf());
      expect(entry).toStrictEqual(entryOf(Detail, { TraceHeader: OURS }));
      expect(events).toMatchObject([
        { reason: expect.stringContaining('Detail'), system: 'aws_eventbridge' },
      ]);
    },
  );

  test('is an option of inject too', () => {
    const entry = inject(CONTEXT, Object.freeze(entryOf('{"id":1}')), WRITE);
    expect(JSON.parse(entry.Detail)).toEqual({ ...FIELDS, id: 1 });
    expect(fieldsOf(extract(entry))).toEqual(FIELDS);
  });
});

describe('a detail that is forwarded', () => {
  const OWN = '"id": 9223372036854775807 , "inner":{"baggage":"a=1"}';
  const forwarded = (traceparent) =>
    `{"tracestate":"z=9", "traceparent" : "${traceparent}",${OWN},"baggage":"job=3"}`;

  test.each([
    ['the active trace', TRACEPARENT.replace('b2b2', 'e5e5'), {}],
    ['another trace', OTHER_TRACEPARENT, { existing: 'replace' }],
    ['another trace', OTHER_TRACEPARENT, { mode: 'restart' }],
  ])('from %s (%s) with %j has each field once, and no stale one', async (_, found, options) => {
    const { entry } = await putDetail(forwarded(found), options, contextOf());
    expect(entry.Detail).toBe(`{"traceparent":"${TRACEPARENT}",${OWN}}`);
    expect(entry.TraceHeader).toBe(OURS);
  });

  test('from another trace is kept, and TraceHeader does not name the active one', async () => {
    const { entry } = await putDetail(forwarded(OTHER_TRACEPARENT));
    expect(entry.Detail).toBe(forwarded(OTHER_TRACEPARENT));
    expect(entry.TraceHeader).not.toBe(OURS);
  });

  test('does not grow from hop to hop', async () => {
    const first = await putDetail(`{ ${OWN} }`);
    const second = await put(CONTEXT, [first.entry], WRITE);
    expect(second.entry).toEqual(first.entry);
  });
});

describe("the request's cap", () => {
  const CAP = 1_048_575;
  const sizeOf = (entries) =>
    entries.reduce((sum, { Source, DetailType, Detail, Resources = [], Time }) => {
      const texts = [Source, DetailType, Detail, ...Resources];
      return texts.reduce((all, text) => all + Buffer.byteLength(text), sum + (Time ? 14 : 0));
    }, 0);

  /** Entries of seeded, uneven sizes that leave `free` bytes of the request. */
  function entriesOf(count, free) {
    let seed = free + 7;
    const others = { Resources: ['arn:é'], Time: new Date(0) };
    const padded = (text) => entryOf(`{"pad":"é${text}"}`, others);
    const rest = Array.from({ length: count - 1 }, () => {
      seed = (seed * 48_271) % 2_147_483_647;
      return padded('€'.repeat(seed % 2000));
    });
    return [padded('x'.repeat(CAP - free - sizeOf([padded(''), ...rest]))), ...rest];
  }

  const costOf = (fields) => JSON.stringify(fields).length - 1;
  const [PARENT, WHOLE] = [costOf({ traceparent: TRACEPARENT }), costOf(FIELDS)];

  test.each([1, 10])('is kept by %i entries, which use the room that there is', async (count) => {
    const edges = [1, PARENT, PARENT * count, WHOLE * count].flatMap((at) => [at - 1, at, at + 1]);
    const between = Array.from({ length: 16 }, (_, at) => Math.floor((WHOLE * count * at) / 16));
    for (const free of new Set([...edges, ...between])) {
      const given = entriesOf(count, free);
      const { sent, events } = await put(CONTEXT, given, WRITE);
      const details = sent.map(({ Detail }) => JSON.parse(Detail));
      expect({
        free,
        fits: sizeOf(sent) <= CAP,
        headers: sent.map(({ TraceHeader }) => TraceHeader),
        isIntact: sent.every(({ Detail }, at) => Detail.endsWith(given[at].Detail.slice(1))),
        traced: details.filter(({ traceparent }) => traceparent === TRACEPARENT).length,
        isWhole: details.every(({ tracestate, baggage }) => tracestate && baggage),
        isSilent: events.length === 0,
      }).toEqual({
        free,
        fits: true,
        headers: Array(count).fill(OURS),
        isIntact: true,
        traced: Math.min(count, Math.floor(free / PARENT)),
        isWhole: free >= WHOLE * count,
        isSilent: free >= WHOLE * count,
      });
    }
  });

  test('does not hold back TraceHeader, which is not counted', async () => {
    const { entry, events } = await put(CONTEXT, entriesOf(1, 0));
    expect([entry.TraceHeader, events]).toEqual([OURS, []]);
  });

  test('is joined by maxMessageBytes, which holds for each entry', async () => {
    const given = entryOf('{"id":1}');
    const maxMessageBytes = sizeOf([given]) + PARENT;
    const { sent } = await put(CONTEXT, [given, given], { ...WRITE, maxMessageBytes });
    expect(sent.map((entry) => sizeOf([entry]))).toEqual([maxMessageBytes, maxMessageBytes]);
  });
});

describe.each([
  ['extract', (event, options) => extract(event, options)],
  ['the Lambda adapter', (event, options) => lambda.extract(event, options)],
  ['SQS', (event, options) => sqs.extract({ Body: JSON.stringify(event) }, options)],
  [
    'SQS in Lambda',
    (event, options) => lambda.extract(shapes.sqs({}, JSON.stringify(event)), options),
  ],
  ['SNS', (event, options) => sns.extract(shapes.sns({}, JSON.stringify(event)).Sns, options)],
  [
    'SNS in Lambda',
    (event, options) => lambda.extract(shapes.sns({}, JSON.stringify(event)), options),
  ],
  [
    'SNS in SQS',
    (event, options) =>
      sqs.extract({ Body: shapes.snsInSqs({}, JSON.stringify(event)).body }, options),
  ],
])('a delivered event, read by %s', (_, read) => {
  function outcomeOf(detail) {
    const heard = listen();
    const context = read({ ...shapes.eventBridge(), detail }, heard.options);
    return [fieldsOf(context), heard.kinds()];
  }

  test('has the context that was written', async () => {
    const { entry } = await putDetail('{"id":1}');
    expect(outcomeOf(JSON.parse(entry.Detail))).toEqual([FIELDS, []]);
  });

  test('has no baggage where that member is the application’s own', () => {
    const detail = { ...FIELDS, baggage: '2 cases, kg=20' };
    expect(outcomeOf(detail)).toEqual([{ ...FIELDS, baggage: '' }, []]);
  });

  test.each([[{ id: 1 }], [{ inner: FIELDS }], [{ baggage: 'a=1' }], [null]])(
    'has no context in the detail %j',
    (detail) => expect(outcomeOf(detail)).toEqual([undefined, []]),
  );

  test('gives an event for a traceparent that is invalid', () => {
    expect(outcomeOf({ traceparent: 'junk' })).toEqual([undefined, ['invalid traceparent']]);
  });
});
