/* eslint-disable @typescript-eslint/no-require-imports */
require('./order.cjs')(require('amqplib').connect);
