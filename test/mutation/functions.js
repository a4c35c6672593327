// Finds functions by name, so that neither the config nor the list of equivalents has a line number.
import ts from 'typescript';

/** The declared functions, methods and constructors of a source text, with lines counted from 1. */
export function functionsIn(text) {
  const source = ts.createSourceFile('source.ts', text, ts.ScriptTarget.Latest, true);
  const lineOf = (position) => source.getLineAndCharacterOfPosition(position).line + 1;
  const functions = [];

  function visit(node) {
    const isConstructor = ts.isConstructorDeclaration(node);
    if (isConstructor || ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) {
      const name = isConstructor ? 'constructor' : node.name.text;
      functions.push({ name, first: lineOf(node.getStart()), last: lineOf(node.getEnd()) });
    } else {
      ts.forEachChild(node, visit);
    }
  }
  visit(source);
  return functions;
}
