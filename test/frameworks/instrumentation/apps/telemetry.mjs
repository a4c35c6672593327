import { register } from 'node:module';
import { TraceCarrierInstrumentation } from 'trace-carrier/instrumentation';
import start from './sdk.cjs';

register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);
start(TraceCarrierInstrumentation);
