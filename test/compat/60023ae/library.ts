// Every entry point of the release. A bundle of this file is one whole copy of the library.
export * from '../806cac1/library.js';
export * as bullmq from 'trace-carrier/bullmq';
export * as kit from 'trace-carrier/kit';
export * as mqtt from 'trace-carrier/mqtt';
