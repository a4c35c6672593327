import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { TraceCarrierInstrumentation } from 'trace-carrier/instrumentation';

const instrumentation = new TraceCarrierInstrumentation({ baggage: ['tenant'], relation: 'link' });
export const undo: () => void = registerInstrumentations({ instrumentations: [instrumentation] });
export const isEnabled: boolean = instrumentation.isEnabled();
