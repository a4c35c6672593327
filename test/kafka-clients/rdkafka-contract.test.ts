import rdkafka from 'node-rdkafka';
import { rdkafkaDriver } from '../contract/drivers/rdkafka.js';
import { contract } from '../contract/index.js';

contract(rdkafkaDriver(rdkafka), () => {});
