// An imaginary client, and an outside author's adapter for it that uses every definition member.
import {
  type Adapter,
  type AdapterDefinition,
  type Batch,
  defineAdapter,
  type Description,
  type Gauge,
  type Options,
  type Receipt,
  type Room,
  type Route,
  type Sender,
  type TraceContext,
  type TraceEvent,
} from 'trace-carrier';

export type Labels = [name: string, value: string][];

export interface Letter {
  text: string;
  labels?: Labels;
  /** Holds a traceparent when the labels have no room for one. */
  stamp?: string;
}

export interface PostRoute extends Route {
  isExpress?: boolean;
}

const MAX_LETTER_BYTES = 1000;
const MAX_BAG_BYTES = 1500;
const MAX_LABELS = 5;

function sizeOf(letter: Letter, gauge: Gauge<PostRoute>): number {
  const parts = [letter.text, ...(letter.labels ?? []).flat()];
  return parts.reduce((sum, part) => sum + gauge.bytesOf(part), 0);
}

export const definition: AdapterDefinition<Letter, Labels, PostRoute> = {
  system: 'post',
  getter: { get: (labels, name) => labels.find(([key]) => key === name)?.[1] },
  setter: {
    set(labels, name, value) {
      labels.push([name, value]);
    },
    delete(labels, name) {
      const index = labels.findIndex(([key]) => key === name);
      if (index >= 0) labels.splice(index, 1);
    },
    cost: (name, value) => name.length + value.length,
  },
  headers: (letter) => letter.labels ?? null,
  copy: (letter) => ({ ...letter, labels: [...(letter.labels ?? [])] }),

  room(letter, gauge): Room {
    return {
      bytes: (gauge.maxBytes ?? MAX_LETTER_BYTES) - sizeOf(letter, gauge),
      fields: MAX_LABELS - (letter.labels?.length ?? 0),
      cap: gauge.route?.isExpress ? 'an express letter' : 'a letter',
    };
  },

  batchRoom(letters, gauge): Room {
    const used = letters.reduce((sum, letter) => sum + sizeOf(letter, gauge), 0);
    return { bytes: MAX_BAG_BYTES - used, cap: 'a bag' };
  },

  describe(letter, route): Description {
    return {
      destination: route?.destination,
      anonymous: route?.destination?.startsWith('box-'),
      attributes: {
        'post.text': letter.text,
        'post.length': letter.text.length,
        'post.express': route?.isExpress,
      },
    };
  },

  *readElsewhere(letter, options: Options<Letter>, report: (event: TraceEvent) => void) {
    if (options.traceHeader === 'never') return;
    if (letter.stamp === '') report({ type: 'invalid', field: 'stamp', reason: 'it is blank' });
    yield letter.stamp ? [['traceparent', letter.stamp]] : undefined;
  },

  writeElsewhere(copy, context: TraceContext, hasRoom: boolean, options: Options<Letter>) {
    if (hasRoom && options.traceHeader !== 'always') return undefined;
    copy.stamp = context.traceparent;
    return 'the stamp';
  },
};

export const adapter: Adapter<Letter, PostRoute> = defineAdapter(definition);

/** The client. It refuses a letter that has no text. */
export class PostOffice {
  readonly posted: Letter[] = [];
  /** Tells the sender of the last single letter what became of it. */
  confirm: ((error?: unknown) => void) | undefined;

  post(_address: string, letter: Letter): number {
    return this.posted.push(letter);
  }

  postBag(_address: string, letters: readonly Letter[]): boolean[] {
    this.posted.push(...letters);
    return letters.map(({ text }) => text !== '');
  }
}

/** Replaces the client's methods with ones that go through `sender`. */
export function instrument(office: PostOffice, sender: Sender<Letter, PostRoute>): void {
  const { post, postBag } = office;

  office.post = (destination, letter) =>
    sender.one(letter, { destination, isExpress: true }, (copy: Letter, receipt?: Receipt) => {
      office.confirm = receipt?.defer();
      return post.call(office, destination, copy);
    });

  office.postBag = (destination, messages) => {
    const batch: Batch<Letter, PostRoute> = { messages, route: { destination } };
    return sender.many([batch], ([copies = []], receipt) => {
      const results = postBag.call(office, destination, copies);
      for (const [index, isAccepted] of results.entries()) {
        if (isAccepted) receipt?.settle(index, { attributes: { 'post.position': index } });
        else receipt?.settle(index, { error: new RangeError('the letter has no text') });
      }
      return results;
    });
  };
}

export function wrapOffice(options?: Options<Letter>): PostOffice {
  const office = new PostOffice();
  return adapter.wrapClient(office, options, (sender) => instrument(office, sender));
}
