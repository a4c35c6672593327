import { register } from 'node:module';
import { TraceCarrierInstrumentation } from 'trace-carrier/instrumentation';
import scenario from './scenario.cjs';

register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);
scenario.start(TraceCarrierInstrumentation);
