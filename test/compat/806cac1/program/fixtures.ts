// What the parts of the program have in common.
import assert from 'node:assert/strict';
import { Baggage, TraceContext } from 'trace-carrier';

export const TRACE_ID = '7c3e91b05a2d4e68b1f0c9d8e7a65432';
export const SPAN_ID = '9f8e7d6c5b4a3021';
export const TRACEPARENT = `00-${TRACE_ID}-${SPAN_ID}-01`;
export const OTHER_TRACEPARENT = '00-e4d3c2b1a0f94857a6b5c4d3e2f10987-0123456789abcdef-01';

/** The headers that stand for `CONTEXT`. */
export const FIELDS = {
  traceparent: TRACEPARENT,
  tracestate: 'shop=eu,bank=42',
  baggage: 'tenant=Caf%C3%A9;private',
};

/** `FIELDS` as the message attributes of SQS and SNS. */
export const ATTRIBUTES = {
  traceparent: { DataType: 'String', StringValue: FIELDS.traceparent },
  tracestate: { DataType: 'String', StringValue: FIELDS.tracestate },
  baggage: { DataType: 'String', StringValue: FIELDS.baggage },
};

export const CONTEXT: TraceContext = present(
  TraceContext.parse(TRACEPARENT, FIELDS.tracestate),
).withBaggage(Baggage.parse(FIELDS.baggage));

export function present<T>(value: T | null | undefined): T {
  assert.ok(value !== undefined && value !== null, 'a value is missing');
  return value;
}

/** Asserts that the context has all of `FIELDS`. */
export function assertWhole(context: TraceContext | undefined): void {
  const fields = {
    traceparent: context?.traceparent,
    tracestate: context?.traceState.serialize(),
    baggage: context?.baggage.serialize(),
  };
  assert.deepEqual(fields, FIELDS);
}

/** The settings of an AWS client that opens no connection. */
export const AWS_CONFIG = {
  endpoint: 'http://127.0.0.1:1',
  region: 'us-east-1',
  credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  maxAttempts: 1,
  requestHandler: { handle: () => Promise.reject(new Error('no request is expected')) },
};

/** An AWS SDK middleware that keeps each input and answers it, so that nothing is sent. */
export function keepingInputs<Input>(inputs: Input[]) {
  return () =>
    ({ input }: { input: object }) => {
      inputs.push(input as Input);
      return Promise.resolve({ response: {}, output: { $metadata: {} } });
    };
}
