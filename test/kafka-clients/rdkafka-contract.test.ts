import rdkafka from 'node-rdkafka';
import { rdkafkaDriver } from '../contract/drivers/rdkafka.js';
import { contract } from '../contract/index.js';
import { plain, withSdk } from '../contract/settings.js';

contract(rdkafkaDriver(rdkafka), () => {}, [plain, withSdk]);
