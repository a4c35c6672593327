import type { ReceiveMessageCommandInput } from '@aws-sdk/client-sqs';
import { twinOf } from '../../src/carrier/aliases.js';
import { applyOptions, DEFAULTS, type Options } from '../../src/runtime/options.js';
import { copyOf } from '../../src/messaging/copy.js';
import { TRACE_HEADER } from './xray.js';

type Input = ReceiveMessageCommandInput;

/** SQS returns only the attributes that are asked for, so this adds those that are read. */
export function askingForTrace(options: Options<never> | undefined): (input: Input) => Input {
  const { aliases, baggage, traceHeader } = applyOptions(DEFAULTS, options);
  const wanted = ['traceparent', ...aliases]
    .flatMap((name) => [name, twinOf(name) ?? ''])
    .concat(baggage ? 'baggage' : '')
    .filter((name) => /^[\w.-]+$/.test(name));

  return (given) => {
    const input = copyOf(given);
    input.MessageAttributeNames = including(input.MessageAttributeNames, wanted);
    if (traceHeader === 'never') return input;
    // A caller who uses the deprecated list alone may have a server that knows no other.
    const isDeprecated = input.AttributeNames?.length && !input.MessageSystemAttributeNames?.length;
    const list = isDeprecated ? 'AttributeNames' : 'MessageSystemAttributeNames';
    return { ...input, [list]: including(input[list], [TRACE_HEADER]) };
  };
}

function including(names: string[] | undefined, wanted: string[]): string[] {
  if (names?.some((name) => /^(?:All|\.?\*)$/.test(name))) return names;
  return [...new Set([...(names ?? []), ...wanted])];
}
