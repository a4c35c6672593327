/* eslint-disable @typescript-eslint/no-require-imports */
const { TraceCarrierInstrumentation } = require('trace-carrier/instrumentation');

require('./scenario.cjs').start(TraceCarrierInstrumentation);
