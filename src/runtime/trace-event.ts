/** Something was refused, cut, dropped or rerouted. */
export interface TraceEvent {
  type: 'invalid' | 'truncated' | 'dropped' | 'fallback' | 'error';
  /** The header concerned, or the option whose function failed. */
  field: string;
  /** The cause and, for a cap, the numbers. It never quotes a body or a header. */
  reason: string;
  system?: string;
}
