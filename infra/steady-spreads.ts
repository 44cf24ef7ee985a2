import { readFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';
import ts from 'typescript';

/** The source, with `{ ...a, b }` written as `{ ...{}, ...a, b }`. The two mean the same. */
export function withSteadySpreads(source: string): string {
  const starts: number[] = [];
  const file = ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest);
  function visit(node: ts.Node): void {
    const [first, second] = ts.isObjectLiteralExpression(node) ? node.properties : [];
    if (first && second && ts.isSpreadAssignment(first)) starts.push(first.getStart(file));
    ts.forEachChild(node, visit);
  }
  visit(file);
  return [0, ...starts].map((start, index) => source.slice(start, starts[index])).join('...{}, ');
}

/**
 * Node 20 clones a leading spread, and a clone that gains a key gets a hidden class of its own every time. That
 * takes ten times as long as a copy, and slows all that reads the object. Deciders make their states this way.
 */
export const steadySpreads: Plugin = {
  name: 'steady-spreads',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      contents: withSteadySpreads(await readFile(path, 'utf8')),
      loader: 'ts',
    }));
  },
};
