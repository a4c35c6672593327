// The contract of every adapter, on a client in memory, so that policy is tested without a broker.
import { batches } from '../contract/batches.js';
import { memoryDriver } from '../contract/drivers/memory.js';
import { contract } from '../contract/index.js';
import { ALL_SETTINGS } from '../contract/settings.js';

contract(memoryDriver, (rig) => batches(rig, (messages) => messages), ALL_SETTINGS);
