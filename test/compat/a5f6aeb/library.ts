// Every entry point of the release. A bundle of this file is one whole copy of the library.
export * from '../60023ae/library.js';
export * as eventbridge from 'trace-carrier/eventbridge';
export * as instrumentation from 'trace-carrier/instrumentation';
export * as nestjs from 'trace-carrier/nestjs';
export * as pubsub from 'trace-carrier/pubsub';
