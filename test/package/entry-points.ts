// The entry points under the names that the users' programs give them.
import { ENTRY_POINTS } from '../../scripts/entry-points.js';

export const ENTRIES = ENTRY_POINTS.map(({ name }) => (name === 'index' ? 'core' : name));
export const specifierOf = (entry: string) => `trace-carrier${entry === 'core' ? '' : `/${entry}`}`;

/** The entry points that cannot work without a value of a peer's, each with that peer. */
export const LOADED_PEERS = {
  opentelemetry: '@opentelemetry/api',
  instrumentation: '@opentelemetry/instrumentation',
  register: '@opentelemetry/instrumentation',
  nestjs: '@nestjs/core',
};
export const WITHOUT_PEERS = ENTRIES.filter((entry) => !(entry in LOADED_PEERS));
