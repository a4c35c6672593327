// The client decodes a message's headers and its reply subject when they are first read, which takes
// longer than all of the tracing. So the bytes that it holds are looked at first. They are in
// private fields (`MsgImpl` in both packages), and anything unexpected is left to the client.
import { Buffer } from 'node:buffer';
import { HeaderList } from './header-list.js';
import type { MsgHdrs, NatsMessage } from './types.js';

interface ClientMessage {
  /** The line that announced the message. `hdr` is the size of the header block, or -1. */
  _msg?: { hdr?: number; reply?: Uint8Array };
  /** The header block, and then the payload. */
  _rdata?: Uint8Array;
  /** The decoded headers. The application may have changed them since. */
  _headers?: MsgHdrs;
  _reply?: string;
}

/** `HeaderList` searches its names one by one, so a block that may have many is left alone. */
const MAX_BLOCK_BYTES = 4096;
const VERSION_LENGTH = 'NATS/1.0'.length;
const CARRIAGE_RETURN = 13;

/** A copy of the headers, if the client has not decoded them and they are ordinary. */
export function peekHeaders(message: NatsMessage): MsgHdrs | undefined {
  if (!hasUndecodedHeaders(message)) return undefined;
  const blockBytes = message._msg.hdr;
  if (blockBytes > MAX_BLOCK_BYTES) return undefined;
  return HeaderList.parse(message._rdata.toString('utf8', 0, blockBytes));
}

/** Whether the bytes show that the headers have no status. `false` leaves the question open. */
export function surelyHasNoStatus(message: NatsMessage): boolean {
  return hasUndecodedHeaders(message) && message._rdata[VERSION_LENGTH] === CARRIAGE_RETURN;
}

/** Whether the message came with no reply subject. `false` leaves the question open. */
export function surelyHasNoReply(message: NatsMessage): boolean {
  const { _msg: line, _reply: decoded } = message as ClientMessage;
  return line?.hdr !== undefined && line.reply === undefined && !decoded;
}

function hasUndecodedHeaders(
  message: NatsMessage,
): message is NatsMessage & { _msg: { hdr: number }; _rdata: Buffer } {
  const { _msg: line, _rdata: bytes, _headers: decoded } = message as ClientMessage;
  if (decoded !== undefined || line?.hdr === undefined || line.hdr <= 0) return false;
  // A copy of the message can have these fields too, beside headers of its own.
  return bytes instanceof Buffer && !Object.hasOwn(message, 'headers');
}
