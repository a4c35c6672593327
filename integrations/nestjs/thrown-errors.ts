// Nest's exception filters replace an error before the server sees it. To choose a filter, Nest asks
// whether the error is an `instanceof` what each one catches. The filter here is asked first, notes
// the error on the message's span, and answers no. So it sees what a guard, a pipe, an interceptor or
// the handler has thrown, and the application's own filters work as they do without it.
import { holdSpan } from '../../src/kit.js';
import { currentMessage } from './current-message.js';
import { claim } from './shared.js';

/** What is used of the injector's record of an application's modules. */
export type Modules = ReadonlyMap<string, { controllers: ReadonlyMap<unknown, Controller> }>;

interface Controller {
  readonly metatype: { prototype?: unknown } | null;
}

/** Where `@MessagePattern` and `@EventPattern` leave their mark on a method. */
const PATTERN_METADATA = 'microservices:pattern';
/** What `@UseFilters` and `@Catch` write. The instrumentation cannot import those decorators. */
const FILTERS_METADATA = '__exceptionFilters__';
const CATCH_METADATA = '__filterCatchExceptions__';

function NoError(): void {}

Object.defineProperty(NoError, Symbol.hasInstance, {
  value(error: unknown): boolean {
    const message = currentMessage();
    if (message) holdSpan(message)(error);
    return false;
  },
});

class NotingFilter {
  /** Nest takes only an object with this method for a filter, and never calls it on this one. */
  catch(): void {}
}

/** It must come before a server registers the controllers' handlers. */
export function noteThrownErrorsIn(modules: Modules): void {
  Reflect.defineMetadata(CATCH_METADATA, [NoError], NotingFilter);
  for (const { controllers } of modules.values()) {
    for (const { metatype } of controllers.values()) noteThrownErrorsOf(metatype);
  }
}

function noteThrownErrorsOf(controller: Controller['metatype']): void {
  let prototype = controller?.prototype ?? null;
  while (prototype !== null) {
    for (const property of Object.values(Object.getOwnPropertyDescriptors(prototype))) {
      const method: unknown = property.value;
      if (typeof method !== 'function' || !Reflect.hasMetadata(PATTERN_METADATA, method)) continue;
      if (!claim(method)) continue;
      const filters = (Reflect.getMetadata(FILTERS_METADATA, method) ?? []) as unknown[];
      // Of all the filters, Nest asks the last one of the method first.
      Reflect.defineMetadata(FILTERS_METADATA, [...filters, new NotingFilter()], method);
    }
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
}
