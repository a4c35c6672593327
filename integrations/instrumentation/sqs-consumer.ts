// sqs-consumer's `Consumer`.
import { abandonSpan, besideHandler, copyWithClass, wrapMethods } from '../../src/kit.js';
import * as sqs from '../../adapters/sqs/index.js';
import type { Method } from './hooks.js';
import type { HookPackage } from './modules.js';

interface ConsumerOptions {
  handleMessage?: Method;
  handleMessageBatch?: Method;
}

/** A consumer keeps the handlers of its options under the same names. */
interface Consumer extends ConsumerOptions {
  start: Method;
  emit: Method;
}

/** The position of the message among the arguments of `emit`, for each event that can have one. */
const MESSAGE_AT = new Map<unknown, number>([
  ['message_received', 1],
  ['message_processed', 1],
  ['processing_error', 2],
  ['timeout_error', 2],
  ['error', 2],
]);

/** Its client, whoever makes that, is traced as any other SQS client is. */
export const hookSqsConsumer: HookPackage = (hooks, options) => {
  function withWrappedHandlers(args: unknown[]): unknown[] {
    const [given, ...rest] = args;
    const { handleMessage: one, handleMessageBatch: batch } = (given ?? {}) as ConsumerOptions;
    // Options without a handler get the package's own error.
    if (!one && !batch) return args;
    const config = copyWithClass(given as ConsumerOptions);
    if (one) config.handleMessage = sqs.wrapHandler(one, options) as Method;
    if (batch) config.handleMessageBatch = sqs.wrapBatchHandler(batch, options) as Method;
    return [config, ...rest];
  }
  hooks.methods('Consumer', ['start', 'emit']);
  hooks.class('Consumer', {
    arguments: withWrappedHandlers,
    instance: (consumer) => traceEvents(consumer as Consumer),
    factory: 'create',
  });
};

/** The listeners of an event about a message run in its context, and all others in none. */
function traceEvents(consumer: Consumer): void {
  const handler = consumer.handleMessageBatch ?? consumer.handleMessage;
  if (handler === undefined) return;

  wrapMethods(consumer, {
    start: (original) =>
      function (...args) {
        return besideHandler(handler, undefined, () => original.apply(this, args));
      },

    emit: (original) =>
      function (...args) {
        const emit = (): unknown => original.apply(this, args);
        const position = MESSAGE_AT.get(args[0]);
        const message = position === undefined ? undefined : args[position];
        // The error of a batch handler comes with all of its messages.
        if (!message || Array.isArray(message)) return emit();
        if (args[0] === 'timeout_error') abandonSpan(message, 'TimeoutError');
        return besideHandler(handler, message, emit);
      },
  });
}
