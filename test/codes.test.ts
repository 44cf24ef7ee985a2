import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';

const ROOT = join(import.meta.dirname, '..');
/** The API's codes are those of HTTP problems. */
const FOLDERS = [
  ...readdirSync(join(ROOT, 'services')).flatMap((name) => (name === 'api' ? [] : `services/${name}/src`)),
  'libs/audit/src',
  'libs/decider/src',
];

function literalsOf(value: ts.Expression): string[] {
  if (ts.isStringLiteralLike(value)) return [value.text];
  if (ts.isConditionalExpression(value)) return [value.whenTrue, value.whenFalse].flatMap(literalsOf);
  if (ts.isBinaryExpression(value)) return [value.left, value.right].flatMap(literalsOf);
  if (ts.isParenthesizedExpression(value) || ts.isAsExpression(value)) return literalsOf(value.expression);
  if (ts.isTemplateExpression(value)) throw new Error(`Spell this code out: ${value.getText()}`);
  return [];
}

/** What is given to a property or a variable named `code`. */
function codesIn(node: ts.Node): string[] {
  const isCode = (ts.isPropertyAssignment(node) || ts.isVariableDeclaration(node)) && node.name.getText() === 'code';
  const codes = isCode && node.initializer ? literalsOf(node.initializer) : [];
  node.forEachChild((child) => void codes.push(...codesIn(child)));
  return codes;
}

function sourcesIn(folder: string): ts.SourceFile[] {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => /(?<!\.test|\.fixture)\.ts$/.test(name))
    .map((name) =>
      ts.createSourceFile(name, readFileSync(join(ROOT, folder, name), 'utf8'), ts.ScriptTarget.Latest, true),
    );
}

function rowsOf(page: string): string[][] {
  const lines = page.split('\n').filter((line) => line.startsWith('| `'));
  return lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

const codeOf = ([cell = '']: string[]) => cell.replaceAll('`', '');
const inSource = new Set(FOLDERS.flatMap(sourcesIn).flatMap(codesIn));
const [present = [], older = []] = readFileSync(join(ROOT, 'docs/codes.md'), 'utf8')
  .split('## Only in older logs')
  .map(rowsOf);

describe('docs/codes.md', () => {
  it('has one line for each code in the source, and no other', () => {
    expect(present.map(codeOf).sort()).toEqual([...inSource].sort());
  });

  it('lists apart only codes that the source no longer has', () => {
    expect(older.map(codeOf).filter((code) => inSource.has(code))).toEqual([]);
  });

  it('gives each a meaning, its innocent causes and what to do', () => {
    expect([...present, ...older].filter((row) => row.filter(Boolean).length !== 4)).toEqual([]);
  });
});
