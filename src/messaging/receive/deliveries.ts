// Finds the record of a received message. It is kept beside the message, which is never written to.
import type { Delivery } from '../../runtime/delivery.js';
import { shared } from '../../runtime/shared.js';
import { isObject } from '../../values/objects.js';

export function findDelivery(identity: unknown): Delivery | undefined {
  return shared.origins?.get(identity as object);
}

/** This is slow, so it is left out for a trusted message that has neither options nor a span. */
export function keepDelivery(identity: unknown, delivery: Delivery = {}): Delivery {
  shared.origins ??= new WeakMap();
  if (isObject(identity)) shared.origins.set(identity, delivery);
  return delivery;
}
