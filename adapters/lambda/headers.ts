// Each source has headers of its own shape, so they travel together with their source.
import type { Getter } from '../../src/index.js';
import { defaultGetter, defaultHeaderNames } from '../../src/kit.js';
import type { Source } from './sources.js';

export interface RecordHeaders {
  source: Source;
  headers: object;
}

export function withSource(
  source: Source,
  headers: object | null | undefined,
): RecordHeaders | undefined {
  return headers ? { source, headers } : undefined;
}

export const getter: Getter<RecordHeaders> = {
  get: ({ source, headers }, name) => (source.getter ?? defaultGetter).get(headers, name),
};

export function headerNames({ source, headers }: RecordHeaders): readonly string[] {
  return source.headerNames?.(headers) ?? defaultHeaderNames(headers);
}
