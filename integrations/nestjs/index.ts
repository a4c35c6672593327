import { type DynamicModule, Module } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { Options } from '../../src/index.js';
import { createRoot } from '../../src/kit.js';
import { ApplicationTracing } from './application.js';

/**
 * Traces a NestJS application's microservice clients and handlers, its BullMQ and its RabbitMQ. It
 * needs NestJS 11.1.4 or later, and throws at start on an older one.
 *
 * It patches no package. It replaces methods on the application's objects, and gives each handler an
 * exception filter that catches nothing, to see errors first.
 *
 * It finds a client that is a provider, or among the first 256 properties of a provider or a
 * controller. It calls no getter, and does not look into a `Map`, an array of more than 256 items, or
 * a `Proxy` from `useValue` or `useFactory`. If a client is connected already when it is found, its
 * replies get no process span.
 */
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
