// Roots, and the order of options when several wrappers reach one client.
import { expect, test } from '@jest/globals';
import { configure, current, run } from 'trace-carrier';
import { extract, withMessage, wrapHandler, wrapKafka, wrapProducer } from 'trace-carrier/kafkajs';
import { createRoot } from 'trace-carrier/kit';
import { contextOf, TRACE_ID, TRACEPARENT } from '../../support/values.js';
import { useWarnings } from '../../support/warnings.js';

const warnings = useWarnings();
const CONTEXT = contextOf(TRACEPARENT, '', 'a=1,b=2,c=3,d=4');
const only = (key) => ({ baggage: [key] });

const bareProducer = () => ({ send: ({ messages }) => messages[0].headers });
const bareKafka = () => ({ producer: bareProducer });
const sentBy = (producer) => run(CONTEXT, () => producer.send({ messages: [{}] }));
const payload = () => ({ message: { headers: { traceparent: TRACEPARENT } } });

test('options go from configure over a root and the Kafka object to the producer', () => {
  const undo = configure(only('a'));
  const root = createRoot();
  const kafka = wrapKafka(bareKafka(), root.options);
  const producer = kafka.producer();
  const steps = [
    () => undefined,
    () => root.setOptions(only('b')),
    () => wrapKafka(kafka, only('c')),
    () => wrapProducer(producer, only('d')),
  ];
  const sent = steps.map((step) => (step(), sentBy(producer).baggage));
  undo();
  expect(sent).toEqual(['a=1', 'b=2', 'c=3', 'd=4']);
  expect(warnings).toEqual([]);
});

test('a root that comes after a wrap by hand only fills in', () => {
  const root = createRoot({ ...only('a'), writeFormats: ['b3'] });
  const producer = wrapProducer(wrapProducer(bareProducer(), only('b')), root.options);
  expect(sentBy(producer)).toMatchObject({ baggage: 'b=2', b3: expect.any(String) });
});

test('a second wrap by hand is ignored with a warning, also under a root', () => {
  const producer = wrapKafka(bareKafka()).producer();
  wrapProducer(wrapProducer(producer, only('a')), only('b'));
  expect(sentBy(producer).baggage).toBe('a=1');
  expect(warnings).toEqual([expect.stringContaining('wrapped again')]);
});

test('a root that is switched off leaves on only what is wrapped by hand too', () => {
  const root = createRoot();
  const kafka = wrapKafka(bareKafka(), root.options);
  const [producer, byHand] = [kafka.producer(), wrapProducer(kafka.producer())];
  const handler = wrapHandler(current, root.options);
  const handlerByHand = wrapHandler(wrapHandler(current), root.options);

  root.setEnabled(false);
  expect([sentBy(producer), handler(payload())]).toEqual([undefined, undefined]);
  expect(sentBy(byHand).traceparent).toBe(TRACEPARENT);
  expect(handlerByHand(payload()).traceId).toBe(TRACE_ID);

  root.setEnabled(true);
  expect(sentBy(producer).traceparent).toBe(TRACEPARENT);
  expect(handler(payload()).traceId).toBe(TRACE_ID);
});

test("a root's restart holds for its handler's message, unless a handler by hand says otherwise", () => {
  const { options } = createRoot({ mode: 'restart' });
  const given = payload();
  expect(wrapHandler(current, options)(given).traceId).not.toBe(TRACE_ID);
  expect(extract(given.message)).toBeUndefined();
  expect(withMessage(payload().message, current, options).traceId).not.toBe(TRACE_ID);
  const trusting = wrapHandler(wrapHandler(current, options), { mode: 'forward' });
  expect(trusting(payload()).traceId).toBe(TRACE_ID);
});

test("a root's wrong option throws", () => {
  expect(() => createRoot({ mode: 'trust' })).toThrow('mode must be');
});

test('a producer that is its own transaction keeps its options', async () => {
  const producer = wrapProducer(
    { ...bareProducer(), transaction: async () => producer },
    only('a'),
  );
  expect(sentBy(await producer.transaction()).baggage).toBe('a=1');
});
