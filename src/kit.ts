// What an adapter needs beyond the main entry point.
export { defaultGetter, defaultSetter } from './carrier/carrier.js';
export { copyOf } from './messaging/copy.js';
