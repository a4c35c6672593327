// A writable stream buffers its messages, and sends them in the context of an earlier writer or of a
// timer. So each message's own context has to be taken when it is written.
import { bindToCaller, wrapMethods } from '../../src/kit.js';

type Write = (this: unknown, chunk: unknown, ...rest: unknown[]) => unknown;

export interface WriteStream {
  write: Write;
  end: Write;
}

/** `pass` gives a chunk to the stream. What `intercept` returns goes to the writer. */
type Intercept = (chunk: unknown, pass: (chunk: unknown) => unknown) => unknown;

export function interceptWrites(stream: WriteStream, intercept: Intercept): void {
  const wrap = (original: Write): Write =>
    function (...args) {
      const [chunk, ...rest] = args;
      const hasChunk = chunk !== undefined && chunk !== null && typeof chunk !== 'function';
      if (!hasChunk) return original.apply(this, args);
      const bound = rest.map(bindIfCallback);
      return intercept(chunk, (passed) => original.call(this, passed, ...bound));
    };
  wrapMethods(stream, { write: wrap, end: wrap });
}

/** The stream calls back for a buffered chunk in the context of an earlier writer too. */
function bindIfCallback(argument: unknown): unknown {
  return typeof argument === 'function' ? bindToCaller(argument as () => unknown) : argument;
}
