/**
 * Calls `listener` whenever this method of one message has returned. The replacement keeps the name,
 * the length and the properties of the method, and adds no key to the message.
 */
export function afterEachCall(
  message: object,
  name: string,
  listener: (args: unknown[]) => void,
): void {
  const method: unknown = Reflect.get(message, name);
  if (typeof method !== 'function') return;
  const value = new Proxy(method, {
    apply(_method, self, args: unknown[]): unknown {
      const result: unknown = Reflect.apply(method, self, args);
      listener(args);
      return result;
    },
  });
  Reflect.defineProperty(message, name, { value, writable: true, configurable: true });
}
