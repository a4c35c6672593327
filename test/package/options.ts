// Finds the options of every function that the installed package exports.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ENTRIES, specifierOf } from './entry-points.js';
import { compile } from './type-errors.js';

const isInLibrary = (node: ts.Node) =>
  node.getSourceFile().fileName.includes('/node_modules/trace-carrier/');

/** The parameters that take options, of functions, methods and function types alike. */
function* optionsParametersIn(node: ts.Node): Generator<ts.ParameterDeclaration> {
  if (ts.isParameter(node) && /^(?:options|defaults)$/.test(node.name.getText())) yield node;
  for (const child of node.getChildren()) yield* optionsParametersIn(child);
}

/**
 * Each option as "entry export.option", with whether `undefined` may be written for it under
 * `exactOptionalPropertyTypes`.
 */
export function optionsIn(project: string) {
  const path = join(project, 'everything.mts');
  const lines = ENTRIES.map((entry) => `export * as ${entry} from '${specifierOf(entry)}';`);
  writeFileSync(path, lines.join('\n'));
  const program = compile(project, [path], { exactOptionalPropertyTypes: true });
  const checker = program.getTypeChecker();

  const exportsOf = (module: ts.Symbol) =>
    checker.getExportsOfModule(module).map((symbol) => ({
      name: symbol.name,
      symbol: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    }));

  const optionsOf = (parameter: ts.ParameterDeclaration) =>
    checker
      .getNonNullableType(checker.getTypeAtLocation(parameter))
      .getProperties()
      .filter(
        ({ flags, declarations }) =>
          flags & ts.SymbolFlags.Optional && declarations.some(isInLibrary),
      );

  // The `undefined` that `?` alone adds is another type to the checker than the one that is written.
  function acceptsUndefined(option: ts.Symbol) {
    const type = checker.getTypeOfSymbol(option);
    return (type.isUnion() ? type.types : [type]).includes(checker.getUndefinedType());
  }

  const found: [name: string, acceptsUndefined: boolean][] = [];
  for (const entry of exportsOf(checker.getSymbolAtLocation(program.getSourceFile(path)))) {
    for (const { name, symbol } of exportsOf(entry.symbol)) {
      // An adapter's interfaces describe its client, whose options are not the library's.
      if (entry.name !== 'core' && symbol.flags & ts.SymbolFlags.Interface) continue;
      const parameters = symbol.declarations.flatMap((node) => [...optionsParametersIn(node)]);
      for (const option of parameters.flatMap(optionsOf)) {
        found.push([`${entry.name} ${name}.${option.name}`, acceptsUndefined(option)]);
      }
    }
  }
  return found;
}
