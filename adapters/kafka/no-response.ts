/** What fails the span of a send whose client has closed without telling how it went. */
export const NO_RESPONSE: Error = {
  name: 'no_response',
  message: 'The client was closed before the message was reported as delivered.',
};
