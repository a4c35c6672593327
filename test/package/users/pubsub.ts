import { current } from 'trace-carrier';
import { extract, inject, withMessage, wrapHandler } from 'trace-carrier/pubsub';

export const options = inject(current(), { data: Buffer.from('order'), orderingKey: 'a' });
export const attributes: Record<string, string> | undefined = options.attributes;

export const listener = wrapHandler((message) => message.ack());

export function push(body: { message: { data: string }; subscription: string }) {
  return withMessage(body, () => extract({ data: body })?.traceId);
}
