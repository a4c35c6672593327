// A case is one piece of work, which the library and its peers each do on the same inputs.
import type * as Core from 'trace-carrier';
import type * as Kafkajs from 'trace-carrier/kafkajs';
import type * as OpenTelemetry from 'trace-carrier/opentelemetry';

/** A build of the library. */
export interface Library {
  core: typeof Core;
  kafkajs: typeof Kafkajs;
  opentelemetry: typeof OpenTelemetry;
}

/** The headers that were written, a traceparent or trace id alone, or nothing. */
export type Output = Record<string, unknown> | string | undefined;
export type Work<Input> = (input: Input) => Output;

export interface Case<Input> {
  name: string;
  inputs: Input[];
  /** Throws unless the output is right. */
  check: (output: Output, input: Input) => void;
  ours: (library: Library) => Work<Input>;
  peers: Record<string, Work<Input>>;
  /** Has a context active, or the bridge on, for one pass over the inputs. */
  around?: <T>(library: Library, pass: () => T) => T;
}

/** A pass over all the inputs of a case, by one contestant. */
export type Pass = () => number;

export interface Contest {
  name: string;
  operations: number;
  passes: Record<string, Pass>;
}

/** Checks each contestant's output for every input, and gives the passes to time. */
export function contestOf<Input>(
  { name, inputs, check, ours, peers, around }: Case<Input>,
  libraries: Record<string, Library>,
): Contest {
  function passOf(work: Work<Input>, library: Library): Pass {
    const inScope = <T>(fn: () => T): T => (around ? around(library, fn) : fn());
    inScope(() => inputs.forEach((input) => check(work(input), input)));
    return () => inScope(() => inputs.reduce((sum, input) => sum + consume(work(input)), 0));
  }

  const passes: Record<string, Pass> = {};
  for (const [label, library] of Object.entries(libraries)) {
    passes[label] = passOf(ours(library), library);
  }
  for (const [label, work] of Object.entries(peers)) {
    passes[label] = passOf(work, libraries.ours as Library);
  }
  return { name, operations: inputs.length, passes };
}

/** Reading a character makes V8 finish a string that it has only promised to join. */
function consume(output: unknown): number {
  if (typeof output === 'string') return output.charCodeAt(0);
  if (output === undefined) return 0;
  const { traceparent, tracestate, baggage } = output as Record<string, unknown>;
  return consume(traceparent) + consume(tracestate) + consume(baggage);
}
