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
  /** Also put `traceparent`, `tracestate` and `baggage` at the top of `Detail`. Default `false`. */
  writeDetail?: boolean | undefined;
}
