import { afterEach, beforeEach, jest } from '@jest/globals';

/** Collects the process warnings of each test, which starts as if none had been given before. */
export function useWarnings() {
  const texts: string[] = [];
  let spy;
  beforeEach(() => {
    texts.length = 0;
    globalThis[Symbol.for('trace-carrier')].warned.clear();
    spy = jest.spyOn(process, 'emitWarning').mockImplementation((text) => void texts.push(text));
  });
  afterEach(() => spy.mockRestore());
  return texts;
}
