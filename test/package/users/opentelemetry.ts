import { type SpanContext, trace, type TraceState } from '@opentelemetry/api';
import { TraceContext } from 'trace-carrier';
import { useOpenTelemetry } from 'trace-carrier/opentelemetry';

export const undo: () => void = useOpenTelemetry({ spans: false, relation: 'link' });
export const spanContext: SpanContext = TraceContext.create();
export const traceState: TraceState = TraceContext.create().traceState;
export const span = trace.wrapSpanContext(TraceContext.create());
