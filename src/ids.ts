// One call to the system's generator costs as much as a hundred ids, so they are drawn in bulk.
// An id is a slice that keeps its pool's text alive, which is why the pool is not larger.
const bytes = Buffer.alloc(4096);

let pool = '';
let used = 0;

/** Lowercase hex digits from a cryptographic source, not all zero. */
export function randomId(digits: number): string {
  if (used + digits > pool.length) {
    // The global, unlike an import of node:crypto, is loaded only when first used.
    pool = crypto.getRandomValues(bytes).toString('hex');
    used = 0;
  }
  const id = pool.slice(used, (used += digits));
  return id[0] === '0' && /^0+$/.test(id) ? randomId(digits) : id;
}
