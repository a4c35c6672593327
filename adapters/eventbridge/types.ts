/** An entry of `PutEvents`. */
export interface EventBridgeEntry {
  Source?: string | undefined;
  DetailType?: string | undefined;
  Detail?: string | undefined;
  Resources?: readonly string[] | undefined;
  Time?: Date | undefined;
  EventBusName?: string | undefined;
  TraceHeader?: string | undefined;
}

/** An event as a target gets it. */
export interface EventBridgeEvent {
  'detail-type': string;
  detail?: unknown;
}

export interface EventBridgeOptions {
  /**
   * Also put `traceparent`, `tracestate` and `baggage` at the top of `Detail`. Default `false`.
   *
   * They are spliced into the text, so your own members keep theirs, 64-bit numbers included. A
   * member of your own with one of those names, such as `"baggage": 2`, stays. Only text is taken
   * for context: any `traceparent`, and a valid tracestate or baggage.
   */
  writeDetail?: boolean | undefined;
}
