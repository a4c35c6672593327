// The broker's message that a server is handling. Nest gives its handlers only a copy, or a part of it.
import { shared } from './shared.js';

export function currentMessage(): object | undefined {
  return shared().currentMessage.getStore();
}

/** RabbitMQ's server is also given `null`, when the broker cancels its consumer. */
export function withCurrentMessage<T>(message: unknown, fn: () => T): T {
  return shared().currentMessage.run(message ?? undefined, fn);
}
