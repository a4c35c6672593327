// A job has no headers. Its options have one string, `telemetry.metadata`, and the members of the
// JSON object in that string serve as headers. The string is edited as text, because parsing and
// serializing it again would change a caller's own members, such as a 64-bit number.
import type { Getter, Setter } from '../../src/index.js';
import { defaultGetter } from '../../src/kit.js';
import { parseObject, splitMembers } from '../common/json-members.js';
import type { JobOptions } from './types.js';

interface StoredOptions extends JobOptions {
  /** BullMQ 5 hands a sandboxed processor the options as they are stored, with the string here. */
  tm?: string;
  /** BullMQ 5.22 to 5.33 have the string here. They store `telemetry` like any unknown option. */
  telemetryMetadata?: string;
}

export function metadataOf(opts: StoredOptions | undefined): string {
  return opts?.telemetry?.metadata || opts?.tm || opts?.telemetryMetadata || '';
}

/** The core asks for one header after another, so a job's metadata is parsed once, for that job. */
const parsedFor = new WeakMap<JobOptions, { text: string; headers: object | undefined }>();

/** Gives `undefined` if the metadata is not a JSON object. */
export function parsedMetadata(opts: JobOptions | undefined): object | undefined {
  const text = metadataOf(opts);
  if (opts === undefined || text === '') return {};
  const earlier = parsedFor.get(opts);
  if (earlier?.text === text) return earlier.headers;
  const headers = parseObject(text);
  parsedFor.set(opts, { text, headers });
  return headers;
}

/** Reads a job's options, for the core's `extract`. */
export const getter: Getter<JobOptions> = {
  get: (opts, name) => defaultGetter.get(parsedMetadata(opts) ?? {}, name),
};

/** Writes a job's options, for the core's `inject`. Metadata that is not a JSON object stays. */
export const setter: Setter<JobOptions> = {
  set(opts, name, value) {
    if (parsedMetadata(opts) === undefined) return;
    setter.delete(opts, name);
    // dd-trace reads `_datadog` only as a nested object. Its value is JSON text already.
    const json = name.toLowerCase() === '_datadog' ? value : JSON.stringify(value);
    const member = `${JSON.stringify(name)}:${json}`;
    const others = metadataOf(opts).trim().slice(1, -1).trim();
    writeMembers(opts, others === '' ? member : `${others},${member}`);
  },

  delete(opts, name) {
    if (getter.get(opts, name) === undefined) return;
    const isOther = (member: string): boolean =>
      defaultGetter.get(JSON.parse(`{${member}}`) as object, name) === undefined;
    writeMembers(opts, splitMembers(metadataOf(opts)).filter(isOther).join(','));
  },

  // BullMQ's `sizeLimit` counts only a job's data, so a JSON object has room for everything.
  room: (opts) =>
    parsedMetadata(opts)
      ? {}
      : { fields: 0, cap: 'telemetry.metadata, which is not a JSON object,' },

  packsFormats: true,
};

/** `telemetry` is replaced and not changed, since a copy of the options shares it with the caller. */
function writeMembers(opts: StoredOptions, members: string): void {
  const metadata = `{${members}}`;
  opts.telemetry = { ...opts.telemetry, metadata };
  if (opts.tm !== undefined) delete opts.tm;
  // The telemetry of BullMQ 5.22 to 5.33 reads only this, so it is rewritten and not removed.
  if (opts.telemetryMetadata !== undefined) opts.telemetryMetadata = metadata;
}

export function holdsContext(opts: JobOptions | undefined): boolean {
  const headers = parsedMetadata(opts) ?? {};
  return 'traceparent' in headers || '_datadog' in headers;
}
