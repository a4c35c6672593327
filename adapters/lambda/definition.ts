// Each question about a record is passed on to the record's source.
import type { AdapterDefinition } from '../../src/index.js';
import { getter, headerNames, type RecordHeaders, withSource } from './headers.js';
import { recordsIn } from './records.js';
import { sourceOf, unknownSource } from './sources.js';
import type { AnyRecord } from './types.js';

export const definition: AdapterDefinition<AnyRecord, RecordHeaders> = {
  system: unknownSource.system,
  systemOf: (record) => sourceOf(record).system,
  getter,
  headerNames,

  headers(record) {
    const source = sourceOf(record);
    return withSource(source, source.headers(record));
  },

  *readElsewhere(record, options, report) {
    const source = sourceOf(record);
    for (const headers of source.readElsewhere?.(record, options, report) ?? []) {
      yield withSource(source, headers);
    }
  },

  readFallback: (record, options, report) =>
    sourceOf(record).readFallback?.(record, options, report),

  /** Users wrap the function's own handler, which is given the whole event. */
  unwrap(given) {
    const records = recordsIn(given);
    if (records === undefined) return undefined;
    if (records.length === 1) return { message: records[0] as AnyRecord };
    return {
      mistake:
        'A whole Lambda event was given in place of one record, so no trace is continued. ' +
        'Pass each of records(event) to the wrapped handler or to withMessage.',
    };
  },

  describe: (record) => sourceOf(record).describe?.(record, undefined) ?? {},
};
