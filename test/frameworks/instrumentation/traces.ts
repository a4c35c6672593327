// Turns a report's spans into lines of text, one for each path from a root to a leaf.
import { expect } from '@jest/globals';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import type { Application } from './applications.js';

function labelOf({ name, scope, kind, status, errorType }): string {
  if (scope === 'app') return name;
  const role = { [SpanKind.PRODUCER]: 'send', [SpanKind.CONSUMER]: 'process' }[kind] ?? name;
  const label = scope === 'trace-carrier' ? role : `their ${role}`;
  return status === SpanStatusCode.ERROR ? `${label} (${errorType})` : label;
}

/** The spans of other instrumentations are left out of the lines, unless `scopes` names them. */
export function pathsOf({ spans }, scopes: string[] = []): string[] {
  const byId = new Map(spans.map((span) => [`${span.traceId} ${span.spanId}`, span]));
  const isShown = ({ scope }) => ['app', 'trace-carrier', ...scopes].includes(scope);
  function lineageOf(span) {
    if (!span.parentId) return [span];
    const parent = byId.get(`${span.traceId} ${span.parentId}`);
    return [...(parent ? lineageOf(parent) : [{ scope: 'app', name: 'a lost span' }]), span];
  }

  const lineages = spans.filter(isShown).map((span) => lineageOf(span).filter(isShown));
  const ancestors = new Set(lineages.flatMap((lineage) => lineage.slice(0, -1)));
  return lineages
    .filter((lineage) => !ancestors.has(lineage.at(-1)))
    .map((lineage) => lineage.map(labelOf).join(' > '))
    .sort();
}

export const FIRST = ['a', 'b', 'c'];
export const WHOLE = [...FIRST, 'fails', 'reconnected'];

export const bodiesOf = (applications: Pick<Application, 'flows'>[], steps: string[]) =>
  applications.flatMap(({ flows }) =>
    flows.flatMap((flow) => steps.map((step) => `${flow} ${step}`)),
  );

export function wholeTraceOf(body: string): string[] {
  const through = (process: string) => `${body} > send > ${process} > work on ${body}`;
  if (!body.endsWith('fails')) return [through('process')];
  // kafkajs hands a failed message over again, and each delivery has its span.
  return [
    through('process (Refusal)'),
    ...(body.startsWith('eachMessage') ? [through('process')] : []),
  ];
}

/** Each message has one send and one process span in its request's trace, and its baggage. */
export function expectWholeTraces(report, applications: Application[], steps: string[]) {
  expect(pathsOf(report)).toEqual(bodiesOf(applications, steps).flatMap(wholeTraceOf).sort());
  expect(report.deliveries.filter(({ body, baggage }) => baggage !== body)).toEqual([]);
}
