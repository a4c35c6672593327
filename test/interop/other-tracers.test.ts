// Messages to and from services that Brave or dd-trace traces, with no OpenTelemetry on either side.
import { afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { run, TraceContext } from 'trace-carrier';
import { listen } from '../support/values.js';
import { endpoints } from './endpoints.js';
import { INSTALL_TIMEOUT_MS } from './install.js';
import { brave, datadog } from './peers.js';

/** By default dd-trace writes and reads W3C's fields too, which would hide a fault in its own. */
const datadogAlone = () => datadog({ DD_TRACE_PROPAGATION_STYLE: 'datadog' });

/**
 * `needs` are the formats that must be written for the peer to find a context. `writes` is a header
 * that the peer sends, and `hasTraceparent` whether there is a traceparent header beside it.
 */
const pairs = [
  { name: 'Brave', install: brave, broker: 'kafka', needs: ['b3'], writes: 'b3' },
  {
    name: 'dd-trace',
    install: datadog,
    broker: 'kafka',
    needs: [],
    writes: 'x-datadog-trace-id',
    hasTraceparent: true,
  },
  { name: 'dd-trace', install: datadog, broker: 'sqs', needs: ['datadog'], writes: '_datadog' },
  {
    name: 'dd-trace without W3C',
    install: datadogAlone,
    broker: 'kafka',
    needs: ['datadog'],
    writes: 'x-datadog-trace-id',
  },
  {
    name: 'dd-trace without W3C',
    install: datadogAlone,
    broker: 'sqs',
    needs: ['datadog'],
    writes: '_datadog',
  },
];

describe.each(pairs)('$name over $broker', (pair) => {
  const { install, broker, needs, writes, hasTraceparent = false } = pair;
  const opened = [];
  let peer;

  beforeAll(async () => {
    peer = await install();
  }, INSTALL_TIMEOUT_MS);

  afterEach(() => Promise.all(opened.splice(0).map((ours) => ours.close())));

  async function open(options = {}) {
    const heard = listen();
    const ours = await endpoints[broker]({ ...heard.options, ...options });
    opened.push(ours);
    return { ...ours, events: heard.events };
  }

  async function peerSends({ destination }, sampled) {
    const spans = await peer(broker, 'send', destination, { sampleRate: sampled ? 1 : 0 });
    return spans.find(({ kind }) => kind === 'PRODUCER');
  }

  /** Left to itself the peer would decide the other way, so a matching decision is the sender's. */
  function peerReceives({ destination }, { sampled }) {
    return peer(broker, 'receive', destination, { sampleRate: sampled ? 0 : 1 });
  }

  const childOf = ({ traceId, spanId, sampled }) =>
    expect.objectContaining({ traceId, parentId: spanId, sampled });

  describe.each([true, false])('sampled: %s', (sampled) => {
    test("a handler runs in the context of the peer's producer span", async () => {
      const ours = await open();
      const { traceId, spanId } = await peerSends(ours, sampled);

      const { context, headers } = await ours.receive();
      expect(context).toMatchObject({ traceId, spanId, sampled });
      expect(headers).toHaveProperty(writes);
      expect('traceparent' in headers).toBe(hasTraceparent);
      expect(ours.events).toEqual([]);
    });

    test(`with writeFormats: [${needs}], the peer's span is a child of the sender`, async () => {
      const ours = await open({ writeFormats: needs });
      const context = TraceContext.create({ sampled });
      await run(context, () => ours.send());

      expect(await peerReceives(ours, context)).toContainEqual(childOf(context));
      expect(ours.events).toEqual([]);
    });
  });

  test("the peer's own header, forwarded with a message, names the forwarder", async () => {
    const [input, output] = [await open(), await open()];
    const { traceId } = await peerSends(input, true);
    const { context, headers } = await input.receive();
    const forwarder = context.child();
    await run(forwarder, () => output.send(headers));

    expect(forwarder.traceId).toBe(traceId);
    expect(await peerReceives(output, forwarder)).toContainEqual(childOf(forwarder));
  });

  if (needs.length > 0) {
    test('without writeFormats, the peer starts a trace of its own', async () => {
      const ours = await open();
      const context = TraceContext.create();
      await run(context, () => ours.send());

      const spans = await peerReceives(ours, context);
      expect(spans).toContainEqual(expect.objectContaining({ kind: 'CONSUMER' }));
      expect(spans.map(({ traceId }) => traceId)).not.toContain(context.traceId);
    });
  }
});
