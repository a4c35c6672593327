// Runs 160 nested loops at once, under whatever tracer the process has set up, and prints where their
// turns were. The first loop is the first thing in the process to use a context.
/* eslint-disable @typescript-eslint/no-require-imports */
const { setImmediate: tick } = require('node:timers/promises');
const { current } = require('trace-carrier');
const { withMessages } = require('trace-carrier/kafkajs');

const tally = { own: 0, none: 0, other: 0, leaked: 0, warnings: [] };
process.on('warning', ({ name, message }) => {
  if (name === 'TraceCarrierWarning') tally.warnings.push(message);
});

function messageFor(number) {
  const traceId = number.toString(16).padStart(32, 'f');
  return { traceId, headers: { traceparent: `00-${traceId}-${'b'.repeat(16)}-01` } };
}

function note({ traceId }) {
  const active = current()?.traceId;
  if (active === traceId) tally.own++;
  else if (active === undefined) tally.none++;
  else tally.other++;
}

async function consume(first) {
  for await (const outer of withMessages([first, first + 1].map(messageFor))) {
    for await (const inner of withMessages([first + 2, first + 3].map(messageFor))) {
      if (first % 8) await tick();
      note(inner);
      if (first % 3 === 0) break;
    }
    note(outer);
  }
  if (current()) tally.leaked++;
}

Promise.all(Array.from({ length: 160 }, (_, at) => consume(at * 4))).then(async () => {
  await tick();
  if (current()) tally.leaked++;
  process.stdout.write(`${JSON.stringify(tally)}\n`, () => process.exit(0));
});
