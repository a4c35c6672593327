// Finds an application's servers, clients and queues before they are first used.
import type { ModulesContainer } from '@nestjs/core';
import type { Options } from '../../src/index.js';
import { traceBullMq } from './bullmq.js';
import { traceClient } from './clients.js';
import { traceGolevelup } from './golevelup.js';
import { classNamesOf, onResult } from './members.js';
import { traceServer } from './servers.js';
import { noteThrownErrorsOf } from './thrown-errors.js';

export class ApplicationTracing {
  readonly #modules: ModulesContainer;
  readonly #options: Options;
  readonly #seen = new WeakSet<object>();

  constructor(modules: ModulesContainer, ownModule: object, options: Options) {
    if (typeof modules.getRpcTargetRegistry !== 'function') {
      throw new Error(
        'trace-carrier: TraceCarrierModule needs NestJS 11.1.4 or later, and this one is older. ' +
          "Use TraceCarrierInstrumentation from 'trace-carrier/instrumentation' in its place.",
      );
    }
    this.#modules = modules;
    this.#options = options;

    // Nest calls the hooks of the most distant module first, and any other module's hook may send.
    for (const module of modules.values()) {
      if (module.metatype === ownModule) module.distance = Infinity;
    }
    modules.getRpcTargetRegistry<object>().subscribe((server) => this.#addServer(server));
  }

  /** The properties that have `@Client()` have their clients by now. */
  onModuleInit(): void {
    this.#traceObjects();
  }

  /** A hybrid application's server can handle messages before any lifecycle hook is called. */
  #addServer(server: object): void {
    for (const module of this.#modules.values()) {
      for (const { metatype } of module.controllers.values()) noteThrownErrorsOf(metatype);
    }
    traceServer(server, this.#options);
    this.#traceObjects();
  }

  #traceObjects(): void {
    for (const { providers, controllers } of this.#modules.values()) {
      for (const provider of [...providers.values(), ...controllers.values()]) {
        this.#traceInstance(provider.instance);
        for (const each of provider.getStaticTransientInstances())
          this.#traceInstance(each?.instance);
        this.#watchFactory(provider);
      }
    }
  }

  /** The factory of a request-scoped provider makes a new instance for each request. */
  #watchFactory(provider: { inject?: unknown; metatype: unknown }): void {
    if (!provider.inject || typeof provider.metatype !== 'function') return;
    if (this.#seen.has(provider)) return;
    this.#seen.add(provider);
    onResult(provider, 'metatype', (instance) => this.#traceInstance(instance));
  }

  /** A client may be the provider itself, or one of its properties. */
  #traceInstance(instance: unknown): void {
    if (!isObject(instance)) return;
    for (const object of [instance, ...objectsInPropertiesOf(instance)]) {
      if (this.#seen.has(object)) continue;
      this.#seen.add(object);
      const classNames = classNamesOf(object);
      traceClient(object, classNames, this.#options);
      traceBullMq(object, classNames, this.#options);
      traceGolevelup(object, classNames, this.#options);
    }
  }
}

/** No getter is called, because a provider's getter may connect, or throw outside a request. */
function objectsInPropertiesOf(instance: object): object[] {
  try {
    const properties = Object.values(Object.getOwnPropertyDescriptors(instance));
    return properties.map(({ value }): unknown => value).filter(isObject);
  } catch {
    // A proxy can throw even here.
    return [];
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
