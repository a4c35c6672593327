// What Datadog passes on beside the ids: a sampling priority, an origin and tags. They travel in
// headers of their own, and also in the tracestate, as in `dd=s:2;o:rum;t.dm:-4`.
import type { TraceContext } from '../../values/trace-context.js';

export interface DatadogState {
  /** Above 0 the trace is kept. 2 and -1 are a user's choice, which no later sampler overrules. */
  readonly priority: string | undefined;
  readonly origin: string | undefined;
  /** Each is `key=value`. */
  readonly tags: readonly string[];
}

/** The tag that says what made the sampling decision. */
const DECISION_MAKER_TAG = '_dd.p.dm=';

export function isSampledBy(priority: string | undefined): boolean | undefined {
  return priority !== undefined && /^[-+]?\d{1,9}$/.test(priority)
    ? Number(priority) > 0
    : undefined;
}

export function stateInTracestate({ traceState }: TraceContext): DatadogState {
  // An equals sign may not stand in a tracestate, so a tilde takes its place.
  const member = traceState.get('dd')?.replaceAll('~', '=') ?? '';
  const fields = member.split(';').map((field) => field.trim());
  const valueOf = (key: string): string | undefined =>
    fields
      .find((field) => field.startsWith(`${key}:`))
      ?.slice(key.length + 1)
      .trim();
  const tags = fields
    .filter((field) => /^t\.[^:= ]+:./.test(field))
    .map((field) => `_dd.p.${field.slice('t.'.length).replace(':', '=')}`);
  return { priority: valueOf('s'), origin: valueOf('o') || undefined, tags };
}

/** The state itself if it agrees with this sampling decision. Otherwise the decision overrules it. */
export function withDecision(state: DatadogState, sampled: boolean): DatadogState {
  if (isSampledBy(state.priority) === sampled) return state;
  const tags = state.tags.filter((tag) => !tag.startsWith(DECISION_MAKER_TAG));
  return { ...state, priority: sampled ? '1' : '0', tags };
}
