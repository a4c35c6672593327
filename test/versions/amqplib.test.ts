import { describe } from '@jest/globals';
import { createRequire } from 'node:module';
import { amqplibDriver } from '../contract/drivers/amqplib.js';
import { contract } from '../contract/index.js';

const require = createRequire(import.meta.url);

describe.each(['amqplib-0.8', 'amqplib-0.10.3', 'amqplib-1'])('%s', (version) => {
  contract(amqplibDriver(require(version)), () => undefined);
});
