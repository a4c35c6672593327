// Ties each delivery report to the call that produced its message. A report names the message only by
// the caller's `opaque`, so a ticket travels in its place, and the caller's own is put back.
import type { Receipt } from '../../src/index.js';
import { bindToCaller, outsideContext, wrapMethods } from '../../src/kit.js';
import { NO_RESPONSE } from '../kafka/no-response.js';
import { attributesOf } from '../kafka/positions.js';

interface Report {
  partition?: number;
  offset?: number;
  opaque?: unknown;
}

interface Ticket {
  opaque: unknown;
  readonly receipt: Receipt | undefined;
  readonly inCallersContext: (fn: () => unknown) => unknown;
}

/** What is used of a producer. A user's mock may have none of it. */
interface Producer {
  emit: (event: string, ...args: unknown[]) => unknown;
  /** The binding to librdkafka, which lies below all of the application's code. */
  getClient: () => { produce: (...args: unknown[]) => unknown };
  globalConfig?: Record<string, unknown>;
  _cb_configs?: { event?: { delivery_cb?: unknown } };
}

const OPAQUE_AT = 5;

/** Calls `produce`. If the application has asked for reports, the span ends with the message's own. */
export type UntilReported = (receipt: Receipt | undefined, produce: () => unknown) => unknown;

export function watchReports(client: object): UntilReported {
  const producer = client as Producer;
  // The constructor moves `dr_cb` and `dr_msg_cb` out of the config, so only this tells of them.
  if (!producer._cb_configs?.event?.delivery_cb) return (_receipt, produce) => produce();
  const reportsEveryMessage =
    String(producer.globalConfig?.['delivery.report.only.error']) !== 'true';

  const waiting = new Set<Ticket>();
  /** The ticket of the message that is being produced. */
  let next: Ticket | undefined;

  wrapMethods(producer.getClient(), {
    produce: (original) =>
      function (this: unknown, ...args) {
        const ticket = next;
        next = undefined;
        if (ticket === undefined) return original.apply(this, args);
        ticket.opaque = args[OPAQUE_AT];
        args[OPAQUE_AT] = ticket;

        const errorCode = original.apply(this, args);
        if (errorCode === 0) {
          waiting.add(ticket);
          ticket.receipt?.defer();
        }
        return errorCode;
      },
  });

  wrapMethods(producer, {
    emit: (original) =>
      function (this: unknown, ...args) {
        const [event, error, report] = args as [string, unknown, Report | undefined];
        const emit = (): unknown => original.apply(this, args);
        if (event === 'disconnected') {
          for (const { receipt } of waiting) receipt?.settle(0, { error: NO_RESPONSE });
          waiting.clear();
        }
        if (event !== 'delivery-report') return emit();

        const ticket = report?.opaque as Ticket;
        // The client calls back in the context of whoever has connected it.
        if (!report || !waiting.delete(ticket)) return outsideContext(emit);
        redeem(ticket, error, report);
        return ticket.inCallersContext(emit);
      },
  });

  return (receipt, produce) => {
    if (!reportsEveryMessage) return produce();
    next = { opaque: undefined, receipt, inCallersContext: bindToCaller((fn) => fn()) };
    try {
      return produce();
    } finally {
      next = undefined;
    }
  };
}

function redeem({ opaque, receipt }: Ticket, error: unknown, report: Report): void {
  if (opaque === undefined) delete report.opaque;
  else report.opaque = opaque;

  // librdkafka has negative numbers for what it does not know.
  const partition = Number(report.partition) >= 0 ? report.partition : undefined;
  const offset = Number(report.offset) >= 0 ? report.offset : undefined;
  receipt?.settle(0, { error, attributes: attributesOf({ partition, offset }) });
}
