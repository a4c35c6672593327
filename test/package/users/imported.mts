import { run, TraceContext } from 'trace-carrier';
import { baggage, context, traceIdOf } from './required.cjs';

run(context, () => traceIdOf(TraceContext.create().withBaggage(baggage)));
