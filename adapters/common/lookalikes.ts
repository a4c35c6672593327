// Many clients have a method named `publish`, each with other arguments. The wrapper of one would
// break another, so a client that is known to be another is refused. A mock has none of these
// members, or has those of the client that it stands for.

type Kind = 'amqplib' | 'nats' | 'mqtt' | 'pubsub';

interface KnownClient {
  /** The adapter that takes it, if one of those with a `publish` does. */
  readonly kind?: Kind;
  /** No other client has all of these. */
  readonly members: readonly string[];
  readonly name: string;
  readonly advice?: string;
}

const KNOWN_CLIENTS: readonly KnownClient[] = [
  { kind: 'amqplib', members: ['sendToQueue', 'assertQueue'], name: 'an amqplib channel' },
  { kind: 'nats', members: ['requestMany', 'drain'], name: 'a NATS connection' },
  { kind: 'mqtt', members: ['handleMessage', 'getLastMessageId'], name: 'an MQTT client' },
  { members: ['forward', 'nuke'], name: 'a rascal broker', advice: 'Use inject and wrapHandler.' },
  { members: ['middlewareStack'], name: 'an AWS client' },
  { kind: 'pubsub', members: ['publishMessage', 'flowControlled'], name: 'a Pub/Sub topic' },
  { members: ['sendCommand', 'duplicate'], name: 'a Redis client' },
];

export function refuseLookalike(client: unknown, kind: Kind): void {
  if (typeof client !== 'object' || client === null) return;
  const matches = KNOWN_CLIENTS.filter(({ members }) => members.every((name) => name in client));
  const [other] = matches;
  if (other === undefined || matches.some((known) => known.kind === kind)) return;

  const advice = other.kind ? `Use trace-carrier/${other.kind}.` : other.advice;
  const fault = `trace-carrier: trace-carrier/${kind} cannot wrap ${other.name}.`;
  throw new TypeError(advice ? `${fault} ${advice}` : fault);
}

/** Whether an argument can be a call's options. A call of another shape is passed on as it is. */
export function canBeOptions(value: unknown): boolean {
  return value === undefined || typeof value === 'object';
}
