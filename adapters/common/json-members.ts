// For headers that are members of a JSON object, whose other members must keep their text.

/** Gives `undefined` if the text is not a JSON object. */
export function parseObject(text: string): object | undefined {
  try {
    return text.trimStart().startsWith('{') ? (JSON.parse(text) as object) : undefined;
  } catch {
    return undefined;
  }
}

/** A whole string, a bracket or a comma. */
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],]/g;

/** The text of each member of a valid JSON object. */
export function splitMembers(json: string): string[] {
  const members: string[] = [];
  let start = json.indexOf('{') + 1;
  let depth = 0;
  for (const { 0: token, index } of json.matchAll(JSON_TOKEN)) {
    if (token === '{' || token === '[') depth++;
    if (token === '}' || token === ']') depth--;
    if (depth === 0 || (depth === 1 && token === ',')) {
      members.push(json.slice(start, index));
      start = index + 1;
    }
  }
  return members;
}
