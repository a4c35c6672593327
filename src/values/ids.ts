// Random ids. One call to the system's generator costs as much as a hundred ids, so they are
// drawn in bulk and handed out as slices of one long text.
import * as v8 from 'node:v8';

/** A slice keeps the whole text of its pool alive, which is why a pool is not larger. */
const randomWords = new Uint32Array(2048);
const hexDigits = Buffer.alloc(randomWords.byteLength * 2);

/** Hands out copies of a pattern in which each `x` is a cryptographically random hex digit. */
class IdPool {
  readonly #pattern: string;
  #text = '';
  #used = 0;

  constructor(pattern: string) {
    this.#pattern = pattern;
  }

  next(): string {
    const { length } = this.#pattern;
    while (this.#used + length > this.#text.length) this.#refill();
    const start = this.#used;
    this.#used += length;
    return this.#text.slice(start, start + length);
  }

  #refill(): void {
    // The global, unlike an import of node:crypto, is loaded only when it is first used.
    crypto.getRandomValues(randomWords);
    // An id must not be all zeros, and one that was would cover a whole word.
    if (randomWords.includes(0)) return;

    hexDigits.write(Buffer.from(randomWords.buffer).toString('hex'), 'latin1');
    stampFixedCharacters(this.#pattern);
    this.#text = hexDigits.toString('latin1');
    this.#used = 0;

    // Every process that is restored from a startup snapshot would hand out the same ids.
    // Bun and Deno have no such snapshots, and may lack the functions.
    if (v8.startupSnapshot?.isBuildingSnapshot?.()) {
      v8.startupSnapshot.addSerializeCallback(() => {
        this.#text = '';
      });
    }
  }
}

/** Writes the characters of the pattern that are not `x` over each of its copies. */
function stampFixedCharacters(pattern: string): void {
  for (let offset = 0; offset < pattern.length; offset++) {
    if (pattern[offset] === 'x') continue;
    const character = pattern.charCodeAt(offset);
    for (let at = offset; at < hexDigits.length; at += pattern.length) hexDigits[at] = character;
  }
}

const SPAN_ID = 'x'.repeat(16);
const TRACE_ID = 'x'.repeat(32);

const spanIds = new IdPool(SPAN_ID);

/** By their flags. A traceparent is drawn whole, since joining its parts would double the cost. */
const traceparents = [0, 1, 2, 3].map((flags) => new IdPool(`00-${TRACE_ID}-${SPAN_ID}-0${flags}`));

export function newSpanId(): string {
  return spanIds.next();
}

/** The traceparent of a new trace. `flags` is from 0 to 3. */
export function newTraceparent(flags: number): string {
  return (traceparents[flags] as IdPool).next();
}
