// Distinct headers for every operation, so that nothing can gain from a cache.
import { randomBytes } from 'node:crypto';

export type Headers = Record<string, string>;

const INPUTS = 1024;

export function hex(bytes: number): string {
  return randomBytes(bytes).toString('hex');
}

/** A flat string, as a client decodes it, and not the rope that joining makes. */
export function fromWire(text: string): string {
  return Buffer.from(text).toString();
}

export function many<T>(make: () => T, length: number = INPUTS): T[] {
  return Array.from({ length }, make);
}

export function traceparent(): string {
  return fromWire(`00-${hex(16)}-${hex(8)}-01`);
}

export function list(prefix: string, length: number): string {
  return fromWire(Array.from({ length }, (_, index) => `${prefix}${index}=${hex(6)}`).join());
}

/** Headers of the application's own, with no context among them. */
export function ownHeaders(): Headers {
  return { 'content-type': fromWire('application/json'), 'message-id': hex(8) };
}
