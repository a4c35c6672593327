import { type DynamicModule, Module } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { Options } from '../../src/index.js';
import { createRoot } from '../../src/kit.js';
import { ApplicationTracing } from './application.js';

/** Traces a NestJS application's microservice clients and handlers, its BullMQ and its RabbitMQ. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- A Nest module is a class.
export class TraceCarrierModule {
  /** Import the result once, in the root module. Options that are given by hand win over these. */
  static forRoot(options?: Options): DynamicModule {
    const root = createRoot(options);
    const tracing = {
      provide: ApplicationTracing,
      inject: [ModulesContainer],
      useFactory: (modules: ModulesContainer) =>
        new ApplicationTracing(modules, TraceCarrierModule, root.options),
    };
    return { module: TraceCarrierModule, providers: [tracing] };
  }
}

Module({})(TraceCarrierModule);
