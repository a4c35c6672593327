// Sends one message or a batch through the SDK, and tells each message's span how that went.
import type { Description, Receipt, Sender } from '../../src/index.js';
import { copyWithClass } from '../../src/kit.js';
import type { Next, Output } from './wrap.js';

/** How one message of a request came out. */
export interface Outcome {
  messageId?: string | undefined;
  error?: unknown;
}

export function sendOne<M extends object>(
  sender: Sender<M>,
  input: M,
  destination: string | undefined,
  next: Next,
): Promise<unknown> {
  return sender.one(input, { destination }, (copy, receipt) =>
    send(next, copy, receipt, 1, (output) => ({ messageId: output.MessageId })),
  );
}

/** `key` names the list of entries in the input. An entry can fail while the request succeeds. */
export function sendEntries<M extends object, Key extends string>(
  sender: Sender<M>,
  input: { [Name in Key]: (M & { Id?: string | undefined })[] | undefined },
  key: Key,
  destination: string | undefined,
  next: Next,
  outcomeAt?: (output: Output, index: number) => Outcome,
): Promise<unknown> {
  const entries = input[key];
  if (!Array.isArray(entries)) return next(input);

  return sender.many([{ messages: entries, route: { destination } }], ([copies], receipt) => {
    const traced =
      copies === entries ? input : Object.assign(copyWithClass(input), { [key]: copies });
    const byId = (output: Output, index: number): Outcome =>
      outcomeOfEntry(output, entries[index]?.Id);
    return send(next, traced, receipt, entries.length, outcomeAt ?? byId);
  });
}

function outcomeOfEntry({ Failed, Successful }: Output, id: string | undefined): Outcome {
  const failed = Failed?.find(({ Id }) => Id === id);
  if (failed) return { error: { name: failed.Code, message: failed.Message } };
  return { messageId: Successful?.find(({ Id }) => Id === id)?.MessageId };
}

function send(
  next: Next,
  input: object,
  receipt: Receipt | undefined,
  count: number,
  outcomeAt: (output: Output, index: number) => Outcome,
): Promise<unknown> {
  if (receipt === undefined) return next(input);

  function settleEach(requestId: string | undefined, outcomeOf: (index: number) => Outcome): void {
    const ofRequest = { 'aws.request_id': requestId, ...serverOf(next.endpoint?.()) };
    for (let index = 0; index < count; index++) {
      const { messageId, error } = outcomeOf(index);
      receipt?.settle(index, {
        error,
        attributes: { 'messaging.message.id': messageId, ...ofRequest },
      });
    }
  }

  return next(input).then(
    (result) => {
      const output = result.output ?? {};
      settleEach(output.$metadata?.requestId, (index) => outcomeAt(output, index));
      return result;
    },
    (error: unknown) => {
      settleEach(undefined, () => ({ error: error ?? {} }));
      throw error;
    },
  );
}

function serverOf(url: URL | undefined): Description['attributes'] {
  if (!url?.hostname) return undefined;
  const defaultPort = url.protocol === 'https:' ? 443 : 80;
  return { 'server.address': url.hostname, 'server.port': Number(url.port || defaultPort) };
}
