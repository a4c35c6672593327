// How a program gets the library, so that its one text can be run in every way.
const { createRequire } = require('node:module');
const { join } = require('node:path');

const way = process.env.DIFFERENTIAL_WAY ?? 'bare';

/** An entry point of the built package, found through its `exports`. The default is the main one. */
function load(entry) {
  const requireInPackage = createRequire(join(process.env.BUILT_PACKAGE, 'package.json'));
  return requireInPackage(entry ? `trace-carrier/${entry}` : 'trace-carrier');
}

/** An adapter as if its calls had been struck out of the program. */
const struckOut = new Proxy(
  {},
  { get: (_, name) => (name === 'withMessage' ? (_, fn) => fn() : (target) => target) },
);

/** For the calls that the instrumentation makes needless. */
const byHand = (entry) => (way === 'by hand' || way === 'plain' ? load(entry) : struckOut);

/** For the calls that an application makes under the instrumentation too. */
const whenTraced = (entry) => (way === 'bare' ? struckOut : load(entry));

module.exports = { way, load, byHand, whenTraced };
