// Node reads NODE_DEBUG when it starts, so each case is a process.
import { beforeAll, expect, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { brokerAddress, uniqueName } from '../support/clients.js';
import { TRACE_ID } from '../support/values.js';
import { transpile } from './opentelemetry/build.js';

const subject = uniqueName();
let program;

beforeAll(async () => {
  program = join(await transpile('esm'), 'debugged.js');
});

async function printed(tracer, env) {
  const args = [program, brokerAddress('NATS_URL'), subject, tracer];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, {
    env,
    timeout: 55_000,
  });
  return stdout + stderr;
}

test.each(['none', 'sdk'])(
  'NODE_DEBUG prints each wrap, send and delivery, and no body or baggage (tracer: %s)',
  async (tracer) => {
    const output = await printed(tracer, { NODE_DEBUG: 'trace-carrier' });
    const lines = output.match(/(?<=^TRACE-CARRIER \d+: )(?:wrap|send|delivery) .*/gm);
    const where = `system=nats destination=${subject}`;
    expect(lines).toEqual([
      expect.stringMatching(/^wrap system=nats client=/),
      expect.stringMatching(/^wrap handler=/),
      `send ${where} trace=${TRACE_ID} from="active context" decision=add`,
      `delivery ${where} trace=${TRACE_ID} from=traceparent decision=continued`,
      `delivery ${where} from=nowhere decision="missing, new trace"`,
      `delivery ${where} from=nowhere decision="invalid, new trace"`,
    ]);
    expect(output).not.toContain('secret');
  },
);

test('nothing is printed without NODE_DEBUG', async () => {
  expect(await printed('sdk', {})).toBe('');
});
