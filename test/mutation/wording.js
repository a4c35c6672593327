// In the mutated files, every template literal is the text of an event. That text is for people and
// decides nothing, so it is not mutated. Other strings, such as the names of headers, are.
const shouldIgnore = (path) => (path.isTemplateLiteral() ? 'The wording of an event' : undefined);

export const strykerPlugins = [{ kind: 'Ignore', name: 'wording', value: { shouldIgnore } }];
