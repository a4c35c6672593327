// Google's clients with their own tracing. The Node client's switch is one for the whole process
// and cannot be turned off, so these tests have a file to themselves, and their order matters.
import { describe, expect, jest, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { run } from 'trace-carrier';
import { extract } from 'trace-carrier/pubsub';
import { buildGoProgram } from '../brokers/pubsub.js';
import { temporaryFolder } from '../brokers/temporary-folder.js';
import { CONTEXT, FIELDS, type Rig, withRig } from '../contract/rig.js';
import { plain, recorded, withSdk } from '../contract/settings.js';
import { eventually } from '../support/clients.js';
import { TRACE_ID, TRACEPARENT } from '../support/values.js';
import { openClient, openTopic, PROJECT, pubsubDriver } from './pubsub-driver.js';

const BUILD_TIMEOUT_MS = 600_000;

async function publish(rig: Rig) {
  const topic = await rig.producer({});
  await run(CONTEXT, () => topic.publishMessage(pubsubDriver.outgoing('a')));
}

function writesBothNames(rig: Rig) {
  test("a send has the same context under both names, without the client's warning", async () => {
    const warn = jest.spyOn(console, 'warn');
    rig.defer(() => warn.mockRestore());
    await publish(rig);
    const [{ attributes }] = await rig.place.take(1);
    const { googclient_traceparent, googclient_tracestate, ...w3c } = attributes;
    rig.expectContinued(w3c, 'PRODUCER');
    expect([googclient_traceparent, googclient_tracestate]).toEqual([
      w3c.traceparent,
      FIELDS.tracestate,
    ]);
    expect(warn).not.toHaveBeenCalled();
  });
}

describe("with the Node client's tracing off", () => {
  withRig(pubsubDriver, writesBothNames);
});

describe("with Google's Go client", () => {
  function exchange(rig: Rig) {
    test(
      'its handler continues our trace, and we continue the trace of its answer',
      async () => {
        const folder = await temporaryFolder(join(tmpdir(), 'trace-carrier-peer-'));
        rig.defer(() => folder.remove());
        const signal = AbortSignal.timeout(BUILD_TIMEOUT_MS);
        const peer = await buildGoProgram('peer', { folder: folder.path, signal });
        const answers = await openTopic(rig.place.client, rig.defer);
        const observer = rig.observer();
        await answers.consume(observer.handler, [{}]);

        await publish(rig);
        await promisify(execFile)(peer, [PROJECT, rig.place.name, answers.name], {
          env: process.env,
        });

        expect(await observer.seen(1)).toEqual({
          [`${TRACE_ID} ${FIELDS.tracestate}`]: {
            traceparent: expect.stringMatching(`^00-${TRACE_ID}-`),
            tracestate: FIELDS.tracestate,
          },
        });
      },
      BUILD_TIMEOUT_MS,
    );
  }
  withRig(pubsubDriver, exchange, [plain]);
});

describe("with the Node client's tracing on", () => {
  const driver = {
    ...pubsubDriver,
    async connect(deferToEnd) {
      const client = openClient(deferToEnd, { enableOpenTelemetryTracing: true });
      return (defer) => openTopic(client, defer);
    },
  };
  // The client leaves some spans of its own open, so nothing waits for every span to end.
  const setting = {
    ...withSdk,
    install(defer) {
      const closers = [];
      withSdk.install((close) => closers.push(close));
      closers.slice(0, -1).forEach(defer);
    },
  };

  function withItsSpans(rig: Rig) {
    test("a bare subscriber's own span continues our trace", async () => {
      await publish(rig);
      const [{ attributes }] = await rig.place.take(1);
      const own = recorded('CONSUMER').find(({ name }) => name.endsWith(' subscribe'));
      expect(own.spanContext().traceId).toBe(TRACE_ID);
      expect(attributes.traceparent).toContain(own.parentSpanContext.spanId);
    });

    test("a listener continues a bare publisher's own trace", async () => {
      const contexts = [];
      const observer = rig.observer();
      await rig.place.consume(
        (message) => {
          contexts.push([message.attributes.googclient_traceparent, extract(message)]);
          return observer.note(message);
        },
        [{}],
      );
      await rig.sendBare({ a: undefined });
      const [traceparent, extracted] = await eventually(() => contexts[0]);
      expect(traceparent).not.toBe(TRACEPARENT);
      expect(extracted.traceparent).toBe(traceparent);
      rig.expectContinued((await observer.seen(1)).a, 'CONSUMER', { traceparent });
    });
  }

  // The client keeps the first tracer that it gets, so the SDK has to be there from the start.
  withRig(driver, withItsSpans, [setting]);
  withRig(driver, writesBothNames, [setting, plain]);
});
