import type * as aws from '@aws-sdk/client-sqs';
import * as otel from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  InstrumentationBase,
  type InstrumentationModuleDefinition,
} from '@opentelemetry/instrumentation';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { run } from 'trace-carrier';
import {
  type TraceCarrierConfig,
  TraceCarrierInstrumentation,
} from 'trace-carrier/instrumentation';
import {
  AWS_CONFIG,
  CONTEXT,
  FIELDS,
  keepingRequests,
  ownProviders,
  present,
  TRACE_ID,
} from './fixtures.js';

type Attributes = aws.SendMessageRequest['MessageAttributes'];

/** Loads the SDK, and makes a client that nothing wraps by hand. The result sends one message. */
function newSender(): () => Promise<Attributes> {
  const { SQSClient, SendMessageCommand } = createRequire(import.meta.url)(
    '@aws-sdk/client-sqs',
  ) as typeof aws;
  const requests: aws.SendMessageRequest[] = [];
  const client = new SQSClient({
    ...AWS_CONFIG,
    md5: false,
    requestHandler: keepingRequests(requests),
  });
  const input = { QueueUrl: `${AWS_CONFIG.endpoint}/000000000000/orders`, MessageBody: 'a' };

  return async () => {
    await run(CONTEXT, () => client.send(new SendMessageCommand(input)));
    return present(requests.pop()).MessageAttributes;
  };
}

export function canBeExtendedAndStartDisabled(): void {
  class Listing extends TraceCarrierInstrumentation {
    packages(): InstrumentationModuleDefinition[] {
      return this.init();
    }
  }
  const listing = new Listing({ enabled: false });
  assert.ok(listing instanceof InstrumentationBase);
  assert.equal(listing.isEnabled(), false);
  assert.ok(listing.packages().some(({ name }) => name === 'kafkajs'));
}

export async function tracesAClientThatIsLoadedLater(): Promise<void> {
  otel.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const { tracerProvider, meterProvider, spans, metricNames } = ownProviders();
  const instrumentation = new TraceCarrierInstrumentation();
  instrumentation.setTracerProvider(tracerProvider);
  instrumentation.setMeterProvider(meterProvider);
  const send = newSender();

  const first = await send();
  const span = present(spans()[0]);
  assert.equal(span.name, 'send orders');
  assert.equal(first?.traceparent?.StringValue, `00-${TRACE_ID}-${span.spanContext().spanId}-01`);
  assert.equal(first?.baggage?.StringValue, FIELDS.baggage);
  assert.ok((await metricNames()).includes('messaging.client.sent.messages'));

  // The first option is the wrappers', and the second the bridge's.
  const config: TraceCarrierConfig = { baggage: false, attributes: () => ({ 'shop.deck': 2 }) };
  instrumentation.setConfig(config);
  assert.deepEqual(Object.keys((await send()) ?? {}).sort(), ['traceparent', 'tracestate']);
  assert.equal(spans()[1]?.attributes['shop.deck'], 2);

  instrumentation.disable();
  assert.deepEqual(
    [instrumentation.isEnabled(), await send(), spans().length],
    [false, undefined, 2],
  );
  instrumentation.enable();
  assert.ok((await send())?.traceparent);
  assert.deepEqual([instrumentation.isEnabled(), spans().length], [true, 3]);
}
