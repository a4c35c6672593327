// A client's options must also hold where its messages are handled later, by `wrapHandler` or
// `withMessage`. So a wrapped client notes on each message, from outside, where it came from.
import { type Origin, shared } from '../../runtime/shared.js';
import { isObject } from '../../values/objects.js';
import { identityOf, type ResolvedDefinition, type Route } from '../definition.js';

export function noteOrigin<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
  origin: Origin,
): void {
  if (!isObject(message)) return;
  shared.origins ??= new WeakMap();
  shared.origins.set(message, origin);
  // Options must outlive a framework's copy of the message, which usually keeps its headers.
  const headers = origin.options && headersOf(definition, message);
  if (headers) shared.origins.set(headers, origin);
}

export function originOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
): Origin | undefined {
  const { origins } = shared;
  if (origins === undefined || !isObject(message)) return undefined;
  const origin = origins.get(message) ?? origins.get(identityOf(definition, message) as object);
  if (origin) return origin;
  const headers = headersOf(definition, message);
  return headers && origins.get(headers);
}

function headersOf<M, H, R extends Route>(
  definition: ResolvedDefinition<M, H, R>,
  message: M,
): object | undefined {
  try {
    const headers = definition.headers(message);
    return isObject(headers) ? headers : undefined;
  } catch {
    // The fault is reported when the message is read.
    return undefined;
  }
}
