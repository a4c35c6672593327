const TRACE_HEADER = /^((googclient_)?trace(parent|state)|baggage|AWSTraceHeader)$/;

/** Parts a table of headers into the application's own and those that hold the trace. */
export function partHeaders(table?: object | null) {
  const entries = Object.entries(table ?? {});
  return {
    headers: Object.fromEntries(entries.filter(([name]) => !TRACE_HEADER.test(name))),
    trace: Object.fromEntries(entries.filter(([name]) => TRACE_HEADER.test(name))),
  };
}
