// The set-up of an application that carries contexts and has no tracer.
const { randomBytes } = require('node:crypto');
const { load } = require('./library.cjs');

const { run, TraceContext } = load();

/** Calls `fn` with the id of a new trace, which is active meanwhile. */
function inNewTrace(fn) {
  const traceId = randomBytes(16).toString('hex');
  return run(TraceContext.parse(`00-${traceId}-${'b2'.repeat(8)}-01`), () => fn(traceId));
}

module.exports = { inNewTrace, countSpans: () => ({}) };
