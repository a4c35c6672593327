// A wrapper by hand lies above the application's override of a method. If a call has no options, the
// wrapper would add some for the trace, and an override's default options would then not apply.
import { warnOnce, type Wrappers } from '../../src/kit.js';

type Method = (...args: never[]) => unknown;

/** The method that a wrapper calls, and where it was found. */
export interface Wrapped {
  readonly client: object;
  readonly name: string;
  readonly original: Method;
  /** How many of the classes that define the method are known to be the client's own. */
  readonly ownClasses?: number;
}

/**
 * Whether the application's code below the wrapper may have a default for the argument at `index`.
 * An override is taken to have one, unless its text shows that it only passes the argument on.
 */
export function mayHaveDefault(wrapped: Wrapped, index: number): boolean {
  const { ownClasses = 0 } = wrapped;
  const definitions = definitionsOf(wrapped).reverse();
  return definitions.some((method, level) => {
    if (level < ownClasses || isStandIn(method)) return false;
    // The lowest is the client's own method, or that of a facade, and is free to read its options.
    return level === 0 ? declaresDefault(method, index) : !passesOn(method, index);
  });
}

const UNTRACED_CALL =
  'a call without options is not traced. ' +
  'Pass the options in each call, or use trace-carrier/instrumentation.';

/** `consequence` says what is not traced, and gives the cure. */
export function warnOfDefault(
  { client, name }: Wrapped,
  consequence: string = UNTRACED_CALL,
): void {
  const method = `${client.constructor?.name}.${name}`;
  warnOnce(
    `default options of ${method}`,
    `${method} may have default options, which trace headers would replace, so ${consequence}`,
  );
}

/**
 * The same wrappers, but a spy that a test puts on the prototype later gets the caller's arguments.
 * Such a spy calls the client's own method, so no wrapper can get below it.
 */
export function yieldingToSpies<Client>(wrappers: Wrappers<Client>): Wrappers<Client> {
  const entries = Object.entries(wrappers) as [string, (original: Method) => Method][];
  const yielding = entries.map(([name, wrap]) => {
    let first: Method | undefined;
    function wrapUnlessSpy(original: Method): Method {
      first ??= original;
      if (original === first || !isSpy(original)) return wrap(original);
      warnOnce(
        `spy on ${name}`,
        `A spy was put on the prototype of a wrapped client, so ${name} is not traced until the ` +
          'spy is restored. To keep the trace, put the spy on the client itself.',
      );
      return original;
    }
    return [name, wrapUnlessSpy];
  });
  return Object.fromEntries(yielding) as Wrappers<Client>;
}

/** The original, and then each method that it overrides. */
function definitionsOf({ client, name, original }: Wrapped): Method[] {
  const found: Method[] = [];
  let owner: object | null = client;
  while (owner !== null) {
    const value: unknown = Object.getOwnPropertyDescriptor(owner, name)?.value;
    if (typeof value === 'function') found.push(value as Method);
    owner = Object.getPrototypeOf(owner) as object | null;
  }
  // Under the instrumentation the original is on no prototype, and every override is above it.
  return found.includes(original) ? found.slice(found.indexOf(original)) : [original];
}

/** A spy or a bound function, which calls another with the arguments that it was given. */
function isStandIn(method: Method): boolean {
  return isSpy(method) || textOf(method).includes('[native code]');
}

/** The spies of node:test answer to `mock`, but do not have it as a property. */
function isSpy(method: Method): boolean {
  const { mock, isSinonProxy } = method as { mock?: unknown; isSinonProxy?: unknown };
  return mock !== undefined || isSinonProxy === true;
}

function declaresDefault(method: Method, index: number): boolean {
  const parameter = parametersOf(method)[index] ?? '';
  return /^[\w$]+\s*=/.test(parameter) && !hasEmptyDefault(parameter);
}

function hasEmptyDefault(parameter: string): boolean {
  return /^[\w$]+\s*=\s*\{\s*\}$/.test(parameter);
}

/** Whether the argument is only spread, or given whole to `super.method`, `call` or `apply`. */
function passesOn(method: Method, index: number): boolean {
  const text = textOf(method);
  const parameters = parametersOf(method);
  const parameter = parameters[index] ?? parameters.find((each) => each.startsWith('...'));
  if (!parameter) return /\.apply\(this,\s*arguments\)/.test(text);
  if (hasEmptyDefault(parameter)) return true;
  if (!/^(\.\.\.)?\w+$/.test(parameter)) return false;

  const name = parameter.replace('...', '');
  const body = text.slice(text.indexOf(')'));
  const count = (pattern: string): number => body.match(new RegExp(pattern, 'g'))?.length ?? 0;
  const spread = count(`\\.\\.\\.${name}\\s*[,)}]`);
  const passed = count(`(super\\.\\w+|\\.call|\\.apply)\\(([^()]*,)?\\s*${name}\\s*[,)]`);
  const mentions = count(`\\b${name}\\b`);
  return mentions > 0 && mentions === spread + passed;
}

/** A default that has a comma or a bracket in it comes out in pieces, the first with its `=`. */
function parametersOf(method: Method): string[] {
  const list = /\(([^)]*)/.exec(textOf(method))?.[1] ?? '';
  return list.split(',').map((parameter) => parameter.trim());
}

function textOf(method: Method): string {
  return Function.prototype.toString.call(method);
}
