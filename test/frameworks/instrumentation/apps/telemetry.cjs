/* eslint-disable @typescript-eslint/no-require-imports */
const { TraceCarrierInstrumentation } = require('trace-carrier/instrumentation');

require('./sdk.cjs')(TraceCarrierInstrumentation);
