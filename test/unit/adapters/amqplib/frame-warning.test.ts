import { afterEach, beforeEach, describe, expect, jest, test } from '@jest/globals';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { configure, run } from 'trace-carrier';
import { inject, wrapChannel } from 'trace-carrier/amqplib';
import { shared } from '../../../../src/runtime/shared.js';
import { contextOf } from '../../../support/values.js';

const require = createRequire(import.meta.url);
/** By path, since amqplib does not export its encoders. */
const internal = (file) => require(join(dirname(require.resolve('amqplib')), 'lib', file));
const [defs, args] = [internal('defs.js'), internal('api_args.js')];
const frameOf = (options) =>
  defs.encodeProperties(defs.BasicProperties, 1, 0, args.publish('', 'q', options)).length;

/** The key's length, the key, a type tag, the value's length and the value. */
const TRACEPARENT_BYTES = 1 + 11 + 1 + 4 + 55;

/** Publish options whose header frame has just this many bytes. */
function sized(bytes) {
  const padded = (count) => ({ type: 'é', headers: { pad: `世界${'x'.repeat(count)}` } });
  return padded(bytes - frameOf(padded(0)));
}

let warn;
beforeEach(() => {
  shared.warned.clear();
  warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
});
afterEach(() => warn.mockRestore());

function publish(given, options?) {
  const channel = wrapChannel({ publish: (...all) => all[3] }, options);
  return run(contextOf(), () => channel.publish('', 'q', Buffer.alloc(0), given));
}

describe.each([
  ['a wrapped publish', publish],
  ['inject', (given, options?) => inject(contextOf(), given, options)],
])('%s', (_, send) => {
  describe.each([4096, 8192])('at %d bytes', (line) => {
    test('is silent when the context just fits', () => {
      expect(frameOf(send(sized(line - TRACEPARENT_BYTES)))).toBe(line);
      expect(warn).not.toHaveBeenCalled();
    });

    test.each([line - TRACEPARENT_BYTES + 1, line])('warns once for a frame of %d', (bytes) => {
      const sent = frameOf(send(sized(bytes)));
      send(sized(bytes));
      expect(warn).toHaveBeenCalledTimes(1);
      expect(warn.mock.calls[0][0]).toMatch(`from ${bytes} to ${sent} bytes`);
      expect(warn.mock.calls[0][0]).toMatch(`frameMax is ${line}`);
    });

    test('is silent for a message that was past it without context', () => {
      send(sized(line + 1));
      expect(warn).not.toHaveBeenCalled();
    });
  });

  test('is silent when frameMax is given, in the call or by configure', () => {
    send(sized(4096), { frameMax: 131_072 });
    const undo = configure({ frameMax: 131_072 });
    send(sized(4096));
    undo();
    expect(warn).not.toHaveBeenCalled();
  });
});
