// @nestjs/bullmq. Its queues and flow producers are providers.
import type { Options } from '../../src/index.js';
import { wrapFlowProducer, wrapHandler, wrapQueue } from '../bullmq/index.js';
import {
  classNamesOf,
  hasMethods,
  type Method,
  tryToWrap,
  warnOfMissing,
  wrapMethod,
} from './members.js';

const DECORATOR = 'processorDecoratorService';

export function traceBullMq(object: object, classNames: readonly string[], options: Options): void {
  if (classNames.includes('Queue') && classNames.includes('QueueBase')) {
    tryToWrap(() => wrapQueue(object as never, options));
  } else if (classNames.includes('FlowProducer')) {
    tryToWrap(() => wrapFlowProducer(object as never, options));
  } else if (classNames.includes('ProcessorDecoratorService')) {
    traceProcessors(object, options);
  } else if (classNames.includes('BullExplorer') && !(DECORATOR in object)) {
    warnOfMissing(classNamesOf(object)[0], DECORATOR);
  }
}

/** Each processor passes through `decorate` before its worker is made. */
function traceProcessors(decorator: object, options: Options): void {
  if (!hasMethods(decorator, ['decorate'])) return;
  wrapMethod(
    decorator,
    'decorate',
    (original) =>
      function (...args) {
        return wrapHandler(original.apply(this, args) as Method, options);
      },
  );
}
