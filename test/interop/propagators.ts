// The other formats' own libraries, behind one interface. `write` gives the headers for a position
// in a trace, `{ traceId, spanId, sampled }`, and `read` gives the position that headers hold.
import { requirePeerPackage as load } from './install.js';

function openTelemetry(propagator) {
  const { defaultTextMapGetter, defaultTextMapSetter, ROOT_CONTEXT, trace } =
    load('@opentelemetry/api');
  return {
    write({ traceId, spanId, sampled }) {
      const position = { traceId, spanId, traceFlags: sampled ? 1 : 0 };
      const headers = {};
      propagator.inject(
        trace.setSpanContext(ROOT_CONTEXT, position),
        headers,
        defaultTextMapSetter,
      );
      return headers;
    },
    read(headers) {
      const context = propagator.extract(ROOT_CONTEXT, headers, defaultTextMapGetter);
      const { traceId, spanId, traceFlags } = trace.getSpanContext(context) ?? {};
      return { traceId, spanId, sampled: traceFlags === 1 };
    },
  };
}

export function b3(encoding: 'SINGLE_HEADER' | 'MULTI_HEADER') {
  const { B3InjectEncoding, B3Propagator } = load('@opentelemetry/propagator-b3');
  return openTelemetry(new B3Propagator({ injectEncoding: B3InjectEncoding[encoding] }));
}

export function xray() {
  const { AWSXRayPropagator } = load('@opentelemetry/propagator-aws-xray');
  return openTelemetry(new AWSXRayPropagator());
}

export function openTelemetryJaeger() {
  const { JaegerPropagator } = load('@opentelemetry/propagator-jaeger');
  return openTelemetry(new JaegerPropagator());
}

/** Jaeger's client leaves the leading zeros off an id. */
export function jaegerClient() {
  const { SpanContext, TextMapCodec } = load('jaeger-client');
  const codec = new TextMapCodec({});
  return {
    write({ traceId, spanId, sampled }) {
      const ids = [traceId, spanId].map((id) => Buffer.from(id, 'hex'));
      const headers = {};
      codec.inject(SpanContext.withBinaryIds(...ids, null, sampled ? 1 : 0), headers);
      return headers;
    },
    read(headers) {
      const context = codec.extract(headers);
      return {
        traceId: context.traceIdStr?.padStart(32, '0'),
        spanId: context.spanIdStr?.padStart(16, '0'),
        sampled: context.isSampled(),
      };
    },
  };
}

/** The calls that Sentry gives applications for carrying a trace over a queue by hand. */
export function sentry() {
  const Sentry = load('@sentry/node');
  Sentry.initWithoutDefaultIntegrations({
    dsn: 'http://key@127.0.0.1/1',
    transport: () => ({ send: async () => ({}), flush: async () => true }),
    spotlight: false,
    // This would register loader hooks, which Jest refuses.
    enableRuntimeChannelInjection: false,
    sendClientReports: false,
  });
  return {
    write({ traceId, spanId, sampled }) {
      return Sentry.withScope((scope) => {
        scope.setPropagationContext({ traceId, propagationSpanId: spanId, sampled, sampleRand: 0 });
        return Sentry.getTraceData();
      });
    },
    read(headers) {
      return Sentry.continueTrace({ sentryTrace: headers['sentry-trace'] }, () => {
        const { traceId, parentSpanId, sampled } = Sentry.getCurrentScope().getPropagationContext();
        return { traceId, spanId: parentSpanId, sampled };
      });
    },
  };
}
