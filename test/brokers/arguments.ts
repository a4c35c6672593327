import { ALL_KINDS, DEFAULT_KINDS, type BrokerKind } from './definitions.js';

export interface Arguments {
  readonly kinds: readonly BrokerKind[];
  /** The program to run and its arguments. Empty when the brokers are only to be kept up. */
  readonly command: readonly string[];
}

const CHOICES = `Give one or more of ${ALL_KINDS.join(', ')}, with commas between them.`;

function parseKind(name: string): BrokerKind {
  const kind = ALL_KINDS.find((each) => each === name);
  if (!kind) throw new Error(`--only: there is no broker named "${name}". ${CHOICES}`);
  return kind;
}

function parseKinds(list: string | undefined): BrokerKind[] {
  if (!list) throw new Error(`--only needs a list of brokers. ${CHOICES}`);
  return [...new Set(list.split(',').map(parseKind))];
}

/** Only a leading option is the launcher's. Everything after it belongs to the command. */
export function parseArguments(words: readonly string[]): Arguments {
  const [first = '', second] = words;
  if (first === '--only') return { kinds: parseKinds(second), command: words.slice(2) };
  if (first.startsWith('--only=')) {
    return { kinds: parseKinds(first.slice('--only='.length)), command: words.slice(1) };
  }
  if (first.startsWith('-')) throw new Error(`unknown option ${first}. The one option is --only.`);
  return { kinds: DEFAULT_KINDS, command: words };
}
