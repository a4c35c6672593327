// Calls the options that are functions. They run in the middle of a send or a delivery, so one that
// throws or returns nonsense gives an event and breaks nothing.
import { type EventSink, report, reportThrown } from './events.js';
import { MODE, type OptionRule, SIZE } from './option-rules.js';
import type { Mode } from './options.js';
import { isPlainPromise } from './promises.js';
import type { Settings } from './settings.js';

export const FAILED = Symbol('failed');

const HEADERS: OptionRule = {
  accepts: (value) => typeof value === 'object',
  expected: 'an object of headers',
};

export function modeFor<Message>(settings: Settings<Message>, message: Message): Mode {
  const { mode } = settings;
  if (typeof mode !== 'function') return mode;
  const answer = ask(settings, 'mode', MODE, mode, message);
  // The function may be what tells trusted senders from others, so its failure trusts nobody.
  if (answer === FAILED) return 'restart';
  return answer ?? 'forward';
}

export function maxBytesFor(settings: Settings, destination: string = ''): number | undefined {
  const { maxMessageBytes } = settings;
  if (typeof maxMessageBytes !== 'function') return maxMessageBytes;
  const answer = ask(settings, 'maxMessageBytes', SIZE, maxMessageBytes, destination);
  return answer === FAILED ? undefined : answer;
}

export function furtherHeadersOf<Message>(
  settings: Settings<Message>,
  message: Message,
): object | undefined {
  const { headersFrom } = settings;
  if (headersFrom === undefined) return undefined;
  const answer = ask(settings, 'headersFrom', HEADERS, headersFrom, message);
  return answer === FAILED || answer === null ? undefined : answer;
}

/** Gives `FAILED`, with an event, if the function throws or its answer breaks the rule. */
export function ask<Argument, Answer>(
  sink: EventSink,
  name: string,
  rule: OptionRule,
  option: (argument: Argument) => Answer,
  argument: Argument,
): Answer | typeof FAILED {
  try {
    const answer = option(argument);
    // An async function is a mistake here, but its rejection must not end the process.
    if (isPlainPromise(answer)) answer.catch(() => undefined);
    else if (answer === undefined || rule.accepts(answer)) return answer;
    report(sink, 'error', name, `${name} must return ${rule.expected}`);
  } catch (error) {
    reportThrown(sink, name, error);
  }
  return FAILED;
}
