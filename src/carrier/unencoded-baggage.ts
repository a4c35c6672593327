// Some tracers, such as Spring's Micrometer, put baggage values into the header as they are, and
// OpenTelemetry reads those. Here they get the percent-encoding that the grammar asks for.
import { encodeValue } from '../values/baggage-grammar.js';

/** What a value may not hold, apart from the separators and the control characters. */
const UNENCODED = /[ "\\\u00a0-\uffff]+/g;

/** Keys, padding and control characters stay as they are, for the grammar to judge. */
export function encodeBaggageValues(list: string): string {
  return list.replace(/=[^,;]*/g, (assignment) => `=${encoded(assignment.slice(1))}`);
}

function encoded(paddedValue: string): string {
  const value = paddedValue.trim();
  if (value === '') return paddedValue;
  return paddedValue.replace(value, () => value.replace(UNENCODED, encodeValue));
}
