// One call to the system's generator costs as much as a hundred ids, so they are drawn in bulk.
// An id is a slice that keeps its pool's text alive, which is why the pool is not larger.
const words = new Uint32Array(2048);
const text = Buffer.alloc(words.byteLength * 2);

/** A source of texts in which each `x` of the pattern is a cryptographically random hex digit. */
function drawing(pattern: string): () => string {
  let pool = '';
  let used = 0;

  function refill(): void {
    // The global, unlike an import of node:crypto, is loaded only when first used.
    crypto.getRandomValues(words);
    text.write(Buffer.from(words.buffer).toString('hex'), 'latin1');
    for (let offset = 0; offset < pattern.length; offset++) {
      if (pattern[offset] === 'x') continue;
      const fixed = pattern.charCodeAt(offset);
      for (let at = offset; at < text.length; at += pattern.length) text[at] = fixed;
    }
    // An id must not be all zeros, and one that was would cover a whole word.
    pool = words.includes(0) ? '' : text.toString('latin1');
    used = 0;
  }

  return () => {
    while (used + pattern.length > pool.length) refill();
    return pool.slice(used, (used += pattern.length));
  };
}

export const newSpanId = drawing('x'.repeat(16));

/** Sampled and random. It is drawn whole, since joining its parts would double the cost. */
export const newTraceparent = drawing(`00-${'x'.repeat(32)}-${'x'.repeat(16)}-03`);
