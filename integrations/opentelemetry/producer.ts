// The spans and the metrics of a send. Each message has a span, as a child of the active one.
import * as otel from '@opentelemetry/api';
import type { Baggage, Description, Receipt, TraceContext } from '../../src/index.js';
import { baggageForNewTrace, type Sending, type SendSize } from '../../src/tracer-seam.js';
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
import type { BridgeSettings } from './options.js';
import { observe, type Observer, type Thrown, thrownIfAny } from './outcome.js';
import { completeSharedSpan, firstAttributes } from './shared-span.js';
import { toRemoteSpanContext, toTraceContext } from './span-context.js';
import { endSpan, startSpan } from './spans.js';
import type { Telemetry } from './telemetry.js';

const SEND_ATTRIBUTES = otel.createContextKey('trace-carrier send attributes');

/** One message of a send. The core hands it back with each event about that message. */
export interface SentMessage extends Attributed {
  /** Its own span, or the one that the whole send shares. */
  readonly span: otel.Span | undefined;
  readonly kept: TraceContext | undefined;
  isSettled: boolean;
  errorType: string | undefined;
  /** The reasons for which it has been counted among the losses. */
  losses?: Set<string>;
}

/** One call of a wrapped send. */
export class RecordedSend implements Sending, Observer {
  readonly linkedTraceId: string | undefined;

  readonly #settings: BridgeSettings;
  readonly #system: string;
  readonly #parent: otel.Context = activeContext();
  readonly #isSuppressed: boolean = isSuppressed(this.#parent);
  readonly #baggage: Baggage | undefined = baggageToSend(this.#parent);
  readonly #tracer: otel.Tracer | undefined;
  readonly #metrics: Metrics | undefined;
  readonly #startTime: number;
  /** The size of the send, if that is so large that its messages share one span. */
  readonly #sharedBy: SendSize | undefined;

  readonly #messages: SentMessage[] = [];
  #sharedSpan: otel.Span | undefined;
  #firstThrown: Thrown | undefined;
  #unsettled = 0;
  #isDeferred = false;

  constructor(telemetry: Telemetry, system: string, size: SendSize | undefined) {
    this.linkedTraceId = getLinkedTraceId(this.#parent);
    this.#settings = telemetry.settings;
    this.#system = system;
    this.#tracer = this.#isSuppressed ? undefined : telemetry.tracer();
    this.#metrics = telemetry.metrics();
    this.#startTime = this.#metrics ? performance.now() : 0;
    this.#sharedBy = size && size.count > this.#settings.maxSpansPerSend ? size : undefined;
  }

  add(
    describe: () => Description,
    chosen: TraceContext | undefined,
    kept: TraceContext | undefined,
    message?: unknown,
  ): ReturnType<Sending['add']> {
    if (!this.#tracer && !this.#metrics)
      return { context: this.#contextToWrite(undefined, chosen) };

    const description = withSendAttributes(describeSafely(describe), this.#parent);
    const { attributes, custom } = operationOf(
      this.#settings,
      this.#system,
      'send',
      description,
      message,
    );
    const hasTrace = chosen !== undefined || kept !== undefined;
    const span = hasTrace ? this.#spanFor(attributes, kept) : undefined;

    const outgoing = { span, attributes, custom, kept, isSettled: false, errorType: undefined };
    this.#messages.push(outgoing);
    this.#unsettled++;
    return { span: outgoing, context: this.#contextToWrite(span, chosen) };
  }

  #spanFor(attributes: otel.Attributes, kept: TraceContext | undefined): otel.Span | undefined {
    if (this.#sharedBy === undefined) return this.#startSpan(attributes, kept);
    const { count, hasOneDestination } = this.#sharedBy;
    this.#sharedSpan ??= this.#startSpan(
      firstAttributes(attributes, count, hasOneDestination),
      undefined,
    );
    return this.#sharedSpan;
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
        const ownSpan = this.#sharedSpan ? undefined : message.span;
        if (attributes) addLateAttributes(ownSpan, message, attributes);
        this.#settle(message, thrownIfAny(error));
      },
      defer: () => {
        this.#isDeferred = true;
        return (error) => this.#settleAll(thrownIfAny(error));
      },
    };
    return observe(() => fn(receipt), this);
  }

  /** The client's call has ended. After `defer`, only its failure settles the messages. */
  settled(thrown: Thrown | undefined): void {
    if (thrown !== undefined || !this.#isDeferred) this.#settleAll(thrown);
  }

  #settleAll(thrown: Thrown | undefined): void {
    for (const message of this.#messages) {
      if (!message.isSettled) this.#settle(message, thrown);
    }
  }

  #settle(message: SentMessage, thrown: Thrown | undefined): void {
    message.isSettled = true;
    message.errorType = thrown?.type;
    this.#firstThrown ??= thrown;
    if (message.span && !this.#sharedSpan)
      endSpan(message.span, thrown?.type, thrown, this.#settings);

    this.#unsettled--;
    if (this.#unsettled === 0) this.#end();
  }

  #end(): void {
    if (this.#sharedSpan) {
      completeSharedSpan(this.#sharedSpan, this.#messages);
      endSpan(this.#sharedSpan, this.#firstThrown?.type, this.#firstThrown, this.#settings);
    }
    if (this.#metrics === undefined) return;
    const span = this.#messages[0]?.span;
    const context = span ? otel.trace.setSpan(this.#parent, span) : this.#parent;
    this.#metrics.recordSend(this.#startTime, this.#messages, context);
  }
}

/** Without an active span, each message starts a trace. */
function baggageToSend(context: otel.Context): Baggage | undefined {
  const baggage = getBaggage(context);
  return baggage && !otel.trace.getSpan(context) ? baggageForNewTrace(baggage) : baggage;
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
