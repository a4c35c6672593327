import { Baggage, TraceContext } from 'trace-carrier';

export const context = TraceContext.create();
export const baggage = Baggage.parse('user=7');
export const traceIdOf = (given: TraceContext): string => given.traceId;
