// An adapter whose messages carry their own caps. A header takes the length of its name and value.
import { defineAdapter } from 'trace-carrier';
import { listen } from '../../support/values.js';

export const adapterWith = (facts = {}) =>
  defineAdapter({
    system: 'narrow',
    headers: (message) => message.headers,
    copy: (message) => ({ ...message, headers: { ...message.headers } }),
    room: ({ headers, bytes = Infinity, fields = Infinity }) => ({
      bytes: bytes - Object.entries(headers).flat().join('').length,
      fields: fields - Object.keys(headers).length,
    }),
    ...facts,
  });

export function senderOf(options = {}, facts = {}) {
  let found;
  adapterWith(facts).wrapClient({}, options, (sender) => (found = sender));
  return found;
}

/** What the client is given for one message, and the events of that send. */
export function send(message, options = {}, facts = {}) {
  const heard = listen();
  const sent = senderOf({ ...options, ...heard.options }, facts).one(message, {}, (copy) => copy);
  return { sent, headers: sent.headers, kinds: heard.kinds(), events: heard.events };
}
