// Runs ./apps/main.mjs on one version of Nest, and reads its report.
import { fileURLToPath } from 'node:url';
import { createProject } from '../project.js';

/** `bare` has no module, and `built-in` has the module and no OpenTelemetry. */
export type Mode =
  | 'bare'
  | 'built-in'
  | 'OpenTelemetry'
  | 'beside the instrumentation'
  | 'instrumentation alone'
  | 'instrumentation alone, with require';

interface Active {
  traceId?: string;
  spanId?: string;
  baggage?: string;
}

export interface Request extends Active {
  notes: (Active & { place: string; isRecording?: boolean })[];
  outcome?: unknown;
}

export interface Span {
  traceId: string;
  spanId: string;
  parentId?: string;
  name: string;
  isError: boolean;
  attributes: Record<string, unknown>;
  links: string[];
}

export interface Report {
  requests: Record<string, Request>;
  spans: Span[];
  warnings: string[];
  failures: string[];
  facts: Record<string, Record<string, string>>;
}

export const TRANSPORTS = ['Kafka', 'RabbitMQ', 'NATS', 'MQTT'];

export async function run(major: number, mode: Mode, scenarios: string[]): Promise<Report> {
  const installed = fileURLToPath(new URL(`versions/${major}/node_modules`, import.meta.url));
  const project = createProject(new URL('apps', import.meta.url), installed);
  try {
    const { stdout } = await project.node(['main.cjs', String(major), mode, ...scenarios]);
    return JSON.parse(stdout);
  } finally {
    project.remove();
  }
}

/** The requests whose names start with this. There is at least one, so that no check is empty. */
export function requestsOf({ requests }: Report, prefix: string): [string, Request][] {
  const found = Object.entries(requests).filter(([name]) => name.startsWith(prefix));
  if (found.length === 0) throw new Error(`no request was made for ${prefix}`);
  return found;
}

/** Where a request ran in another trace than its own, or with other baggage. */
export function lostContexts(report: Report, prefix: string, places = /./): string[] {
  return requestsOf(report, prefix).flatMap(([name, { traceId, notes }]) => {
    const noted = notes.filter(({ place }) => places.test(place));
    if (noted.length === 0) return [`${name} got nowhere`];
    return noted
      .filter((note) => note.traceId !== traceId || note.baggage !== name)
      .map(({ place, baggage }) => `${name} at ${place}, with the baggage ${baggage}`);
  });
}

/** The spans that are in no request's trace. */
export function straySpans({ requests, spans }: Report): Span[] {
  const known = new Set(Object.values(requests).map(({ traceId }) => traceId));
  return spans.filter(({ traceId }) => !known.has(traceId));
}

/** A request's send spans, the process spans below those, and the rest, which are of replies. */
export function spansOf(report: Report, name: string) {
  const { traceId, spanId } = report.requests[name];
  const all = report.spans.filter((span) => span.traceId === traceId);
  const below = (ids: unknown[]) => all.filter(({ parentId }) => ids.includes(parentId));
  const sends = below([spanId]);
  const processes = below(sends.map((span) => span.spanId));
  const replies = all.filter((span) => !sends.includes(span) && !processes.includes(span));
  return { sends, processes, replies };
}

export const errorOf = ({ isError, attributes }: Span) =>
  isError ? attributes['error.type'] : 'none';

export const operationOf = ({ attributes }: Span) => attributes['messaging.operation.type'];
