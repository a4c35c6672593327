// The producer's serializers see our headers too. Some take only text and some only a Buffer, and
// given the other they throw or write nothing. So each is asked which of the two it takes.
import { copyWithClass, warnOnce } from '../../src/kit.js';
import { isMap } from '../kafka/types.js';
import type { Codec, PlatformaticMessage, Serializers } from './types.js';

type Entry = [name: unknown, value: unknown];

const SAMPLE: Entry = ['traceparent', '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01'];

/** What a serializer takes for some text, and whether it then writes just that text. */
interface Form {
  readonly input: string | Buffer;
  readonly isVerbatim: boolean;
}

function formFor(serializer: Codec | undefined, text: string, metadata: unknown): Form | undefined {
  const bytes = Buffer.from(text);
  if (serializer === undefined) return { input: bytes, isVerbatim: true };
  for (const input of [text, bytes]) {
    try {
      const output: unknown = Reflect.apply(serializer, undefined, [input, metadata]);
      const isWritten = Buffer.isBuffer(output) && output.length >= bytes.length;
      if (isWritten) return { input, isVerbatim: output.equals(bytes) };
    } catch {
      // It does not take this form.
    }
  }
  return undefined;
}

function formsFor(
  [name, value]: Entry,
  { headerKey, headerValue }: Serializers,
  metadata: unknown,
): [name: Form, value: Form] | undefined {
  const nameForm = formFor(headerKey, String(name), metadata);
  const valueForm = formFor(headerValue, String(value), metadata);
  return nameForm && valueForm && [nameForm, valueForm];
}

/** What the header serializers make of trace headers on this message. */
export function treatmentOf(
  { metadata }: PlatformaticMessage,
  serializers: Serializers,
): 'verbatim' | 'encoded' | 'refused' {
  const forms = formsFor(SAMPLE, serializers, metadata);
  if (forms === undefined) return 'refused';
  const [nameForm] = forms;
  if (!nameForm.isVerbatim) warnOfChangedNames();
  return forms.every(({ isVerbatim }) => isVerbatim) ? 'verbatim' : 'encoded';
}

function warnOfChangedNames(): void {
  warnOnce(
    'header names are serialized',
    "A Platformatic producer's headerKey serializer changes the names of the trace headers, so only " +
      'a consumer with the matching deserializer continues its traces. Use stringSerializer there.',
  );
}

export function entriesOf(headers: object | undefined): Entry[] {
  if (!headers) return [];
  return isMap(headers) ? [...headers] : Object.entries(headers);
}

/** The message's headers, with the trace headers among them in the forms that the serializers take. */
export function acceptedHeaders(
  { headers, metadata }: PlatformaticMessage,
  serializers: Serializers,
  isTraceHeader: (entry: Entry) => boolean,
): object {
  const accepted: Entry[] = [];
  for (const entry of entriesOf(headers)) {
    if (!isTraceHeader(entry)) {
      accepted.push(entry);
      continue;
    }
    const forms = formsFor(entry, serializers, metadata);
    if (forms) accepted.push([forms[0].input, forms[1].input]);
  }

  // The application's hooks see the headers, so an object stays one as long as its names are text.
  const needsMap = isMap(headers ?? {}) || accepted.some(([name]) => typeof name !== 'string');
  return needsMap ? new Map(accepted) : Object.fromEntries(accepted as [string, unknown][]);
}

/**
 * For a message that came with trace headers, perhaps from an `inject` that knew no serializers.
 * `message` is `given`, or its traced copy.
 */
export function withAcceptedHeaders(
  message: PlatformaticMessage,
  given: PlatformaticMessage,
  serializers: Serializers,
  isTraceName: (name: string) => boolean,
): PlatformaticMessage {
  const isText = (value: unknown): boolean => typeof value === 'string' || Buffer.isBuffer(value);
  const isInWrongForm = (entry: Entry): boolean => {
    const [name, value] = entry;
    if (!isTraceName(String(name)) || !isText(value)) return false;
    const forms = formsFor(entry, serializers, message.metadata);
    return !forms?.every(({ input }, index) => typeof input === typeof entry[index]);
  };
  if (!entriesOf(given.headers).some(isInWrongForm)) return message;

  const copy = copyWithClass(message);
  copy.headers = acceptedHeaders(message, serializers, isInWrongForm);
  return copy;
}
