// The broker's message that a server is handling. Nest gives its handlers only a copy, or a part of it.
import { AsyncLocalStorage } from 'node:async_hooks';

const storage = new AsyncLocalStorage<object | undefined>();

export function currentMessage(): object | undefined {
  return storage.getStore();
}

/** RabbitMQ's server is also given `null`, when the broker cancels its consumer. */
export function withCurrentMessage<T>(message: unknown, fn: () => T): T {
  return storage.run(message ?? undefined, fn);
}
