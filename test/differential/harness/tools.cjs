// Small things that the programs share.
const { setTimeout: sleep } = require('node:timers/promises');

/** Waits until `probe` gives something truthy, and returns that. */
async function until(probe) {
  for (const deadline = Date.now() + 20_000; Date.now() < deadline; await sleep(10)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Still not true: ${probe}`);
}

/** What `fn` gives, or what it throws at once, or what it rejects with. */
async function outcomeOf(fn) {
  let result;
  try {
    result = fn();
  } catch (error) {
    return { threw: error };
  }
  try {
    return { gave: await result };
  } catch (error) {
    return { rejected: error };
  }
}

function deepFreeze(value) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

/** The name and the length of some methods, as in `{ publish: 'publish/4' }`. */
function signatures(object, names) {
  return Object.fromEntries(names.map((key) => [key, `${object[key].name}/${object[key].length}`]));
}

/** What a logger, a spread or an automatic mock finds on an object. */
const surfaceOf = (object) => ({
  class: object.constructor.name,
  keys: Object.keys(object).sort(),
});

module.exports = { sleep, until, outcomeOf, deepFreeze, signatures, surfaceOf };
