// A service traced by dd-trace alone. ../peers.ts describes how it is run.
// It is CommonJS because dd-trace patches the clients as they are required.
/* eslint-disable @typescript-eslint/no-require-imports */
require('dd-trace').init();
const clients = require('./clients.cjs');

const [broker, action, destination] = process.argv.slice(2);
clients[broker](action, destination);
