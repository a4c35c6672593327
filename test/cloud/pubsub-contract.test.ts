import { contract } from '../contract/index.js';
import { pubsubDriver } from './pubsub-driver.js';

// The cases of Pub/Sub's own are in pubsub.test.ts.
contract(pubsubDriver, () => undefined);
