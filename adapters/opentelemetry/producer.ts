// The spans and the metrics of a send. Each message has a span, as a child of the active one.
import * as otel from '@opentelemetry/api';
import type { Baggage, Description, Receipt, TraceContext } from '../../src/index.js';
import type { Sending } from '../../src/tracer-seam.js';
import { activeContext, isSuppressed, within } from './active.js';
import {
  addLateAttributes,
  type Attributed,
  describeSafely,
  operationOf,
  spanNameOf,
} from './attributes.js';
import { getBaggage } from './baggage.js';
import { getLinkedTraceId } from './context.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './options.js';
import { errorTypeOf, observe, type Observer } from './outcome.js';
import { toRemoteSpanContext, toTraceContext } from './span-context.js';
import { endSpan, startSpan } from './spans.js';
import type { Telemetry } from './telemetry.js';

const SEND_ATTRIBUTES = otel.createContextKey('trace-carrier send attributes');

/** One message of a send. */
interface Outgoing extends Attributed {
  readonly span: otel.Span | undefined;
  isSettled: boolean;
  errorType: string | undefined;
}

/** One call of a wrapped send. */
export class Send implements Sending, Observer {
  readonly linkedTraceId: string | undefined;

  readonly #settings: Settings;
  readonly #system: string;
  readonly #parent: otel.Context = activeContext();
  readonly #isSuppressed: boolean = isSuppressed(this.#parent);
  readonly #baggage: Baggage | undefined = getBaggage(this.#parent);
  readonly #tracer: otel.Tracer | undefined;
  readonly #metrics: Metrics | undefined;
  readonly #startTime: number;

  readonly #messages: Outgoing[] = [];
  #unsettled = 0;
  #isDeferred = false;

  constructor(telemetry: Telemetry, system: string) {
    this.linkedTraceId = getLinkedTraceId(this.#parent);
    this.#settings = telemetry.settings;
    this.#system = system;
    this.#tracer = this.#isSuppressed ? undefined : telemetry.tracer();
    this.#metrics = telemetry.metrics();
    this.#startTime = this.#metrics ? performance.now() : 0;
  }

  add(
    describe: () => Description,
    chosen: TraceContext | undefined,
    kept: TraceContext | undefined,
    message?: unknown,
  ): ReturnType<Sending['add']> {
    let span: otel.Span | undefined;
    if (this.#tracer || this.#metrics) {
      const description = withSendAttributes(describeSafely(describe), this.#parent);
      const { attributes, custom } = operationOf(
        this.#settings,
        this.#system,
        'send',
        description,
        message,
      );
      const hasTrace = chosen !== undefined || kept !== undefined;
      span = hasTrace ? this.#startSpan(attributes, kept) : undefined;
      this.#messages.push({ span, attributes, custom, isSettled: false, errorType: undefined });
      this.#unsettled++;
    }
    return { span, context: this.#contextToWrite(span, chosen) };
  }

  #startSpan(attributes: otel.Attributes, kept: TraceContext | undefined): otel.Span | undefined {
    if (this.#tracer === undefined) return undefined;
    const parentSpanId = otel.trace.getSpanContext(this.#parent)?.spanId;
    const options: otel.SpanOptions = {
      // By the conventions a producer is the span whose context is on the message.
      kind: kept ? otel.SpanKind.CLIENT : otel.SpanKind.PRODUCER,
      attributes,
      links: kept && [{ context: toRemoteSpanContext(kept) }],
      root: parentSpanId === undefined,
    };
    const name = spanNameOf('send', attributes);
    return startSpan(this.#tracer, name, options, this.#parent, parentSpanId);
  }

  #contextToWrite(
    span: otel.Span | undefined,
    chosen: TraceContext | undefined,
  ): TraceContext | undefined {
    if (chosen === undefined || this.#isSuppressed) return undefined;
    const baggage = this.#baggage;
    if (span) return toTraceContext(span.spanContext(), baggage, chosen);
    // The first release of the core does not ask for the baggage that is active without a span.
    return baggage && baggage !== chosen.baggage ? chosen.withBaggage(baggage) : chosen;
  }

  deliver<T>(fn: (receipt?: Receipt) => T): T {
    const isRecorded = this.#metrics !== undefined || this.#messages.some(({ span }) => span);
    if (!isRecorded) return fn();

    const receipt: Receipt = {
      settle: (index, { error, attributes }) => {
        const message = this.#messages[index];
        if (message === undefined || message.isSettled) return;
        if (attributes) addLateAttributes(message.span, message, attributes);
        this.#settle(message, error ? errorTypeOf(error) : undefined);
      },
      defer: () => {
        this.#isDeferred = true;
        return (error) => this.#settleAll(error ? errorTypeOf(error) : undefined);
      },
    };
    return observe(() => fn(receipt), this);
  }

  /** The client's call has ended. After `defer`, only its failure settles the messages. */
  settled(errorType: string | undefined): void {
    if (errorType !== undefined || !this.#isDeferred) this.#settleAll(errorType);
  }

  #settleAll(errorType: string | undefined): void {
    for (const message of this.#messages) {
      if (!message.isSettled) this.#settle(message, errorType);
    }
  }

  #settle(message: Outgoing, errorType: string | undefined): void {
    message.isSettled = true;
    message.errorType = errorType;
    if (message.span) endSpan(message.span, errorType, errorType);

    this.#unsettled--;
    if (this.#unsettled === 0) this.#metrics?.recordSend(this.#startTime, this.#messages);
  }
}

/** Calls `fn` in a context whose sends get these attributes. A handler never inherits them. */
export function runWithSendAttributes<T>(attributes: Description['attributes'], fn: () => T): T {
  return within(activeContext().setValue(SEND_ATTRIBUTES, attributes), fn);
}

function withSendAttributes(description: Description, context: otel.Context): Description {
  const further = context.getValue(SEND_ATTRIBUTES) as Description['attributes'];
  if (further === undefined) return description;
  return { ...description, attributes: { ...description.attributes, ...further } };
}
