// Nest's exception filters replace an error before the server sees it. To choose a filter, Nest asks
// whether the error is an `instanceof` what each one catches. The filter here is asked first, notes
// the error on the message's span, and answers no. So it sees what a guard, a pipe, an interceptor or
// the handler has thrown, and the application's own filters work as they do without it.
import { Catch, UseFilters } from '@nestjs/common';
import { holdSpan } from '../../src/kit.js';
import { currentMessage } from './current-message.js';

/** Where `@MessagePattern` and `@EventPattern` leave their mark on a method. */
const PATTERN_METADATA = 'microservices:pattern';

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

Catch(NoError as never)(NotingFilter);

const notedMethods = new WeakSet<object>();

/** It must come before the server registers the controller's handlers. */
export function noteThrownErrorsOf(controller: { prototype?: unknown } | null): void {
  let prototype = controller?.prototype ?? null;
  while (prototype !== null) {
    for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const method: unknown = property.value;
      if (typeof method !== 'function' || notedMethods.has(method)) continue;
      if (!Reflect.hasMetadata(PATTERN_METADATA, method)) continue;
      notedMethods.add(method);
      // Of all the filters, Nest asks the last one of the method first.
      UseFilters(new NotingFilter())(prototype, name, property);
    }
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
}
