import { InputError, quoted, readTextFile, type Problem } from '@linkvet/text';
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseAllDocuments, type ErrorCode } from 'yaml';
import type { Document, ParsedNode } from 'yaml';
import { didYouMean, withoutStyle } from './spelling.ts';
import { SETTING_KEYS, settingOf, type SettingKey } from './table.ts';
import { problemAt, type Source, type Written } from './written.ts';

const MAX_CONFIG_BYTES = 64 * 1024;
const KEYS_BY_SPELLING = new Map(SETTING_KEYS.map((key) => [withoutStyle(settingOf(key).name), key]));
const NAMES = SETTING_KEYS.map((key) => settingOf(key).name);

// The parser's own messages can quote the file, and so a secret.
const ONE_TO_A_LINE =
  'write one "key: value" to a line, and quote a value that starts with a symbol, as in "[::1]:6653"';
const SYNTAX_FIXES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'indent with spaces, not tabs',
  BAD_INDENT: 'start every key in the same column, and close every bracket',
  BLOCK_AS_IMPLICIT_KEY: 'start every key in the same column, and quote a value that holds ": "',
  MISSING_CHAR: 'close every quote and bracket, and follow every key with ": "',
  BAD_DQ_ESCAPE: 'put a value with a backslash in single quotes',
};

export interface ConfigFile {
  readonly written: Written[];
  readonly problems: Problem[];
}

export async function readConfigFile(file: string): Promise<ConfigFile> {
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const document = parseDocument(withoutPastedMarkup(await readTextFile(file, MAX_CONFIG_BYTES)), file, lines);
  const found: ConfigFile = { written: [], problems: [] };
  if (!document?.contents) return found;
  if (!isMap<ParsedNode, ParsedNode | null>(document.contents)) {
    const line = lineAt(document.contents.range[0]);
    throw new InputError({ file, line, message: `these are not settings: ${ONE_TO_A_LINE}` });
  }

  const linesByKey = new Map<SettingKey, number>();
  for (const pair of document.contents.items) {
    const line = lineAt(pair.key.range[0]);
    const source: Source = {
      layer: 'file',
      label: isScalar(pair.key) ? String(pair.key.value).trim() : '',
      file,
      line,
    };
    const key = KEYS_BY_SPELLING.get(withoutStyle(source.label));
    if (key === undefined) {
      found.problems.push({ file, line, message: describeUnknownKey(source.label) });
    } else if (linesByKey.has(key)) {
      found.problems.push(problemAt(source, `is already set on line ${linesByKey.get(key)}: keep one`));
    } else {
      linesByKey.set(key, line);
      if (isBlank(pair.value)) continue;
      const text = textOf(pair.value, document, settingOf(key).kind.isList);
      if (text === undefined) {
        found.problems.push(problemAt(source, 'takes one plain value: put it in quotes if it starts with a symbol'));
      } else if (isFolded(pair.value, lineAt)) {
        found.problems.push(problemAt(source, 'runs on into the next line: start every key in the same column'));
      } else {
        found.written.push({ key, text, source });
      }
    }
  }
  return found;
}

/** Text copied from a page or a chat brings no-break spaces and Markdown fences. Every line keeps its number. */
function withoutPastedMarkup(text: string): string {
  return text.replaceAll('\u00a0', ' ').replace(/^```\w* *$/gm, '');
}

/** The failsafe schema keeps every value as text, so a token such as 0123 or 1e5 stays as it was written. */
function parseDocument(text: string, file: string, lineCounter: LineCounter): Document.Parsed | undefined {
  const documents = parseAllDocuments(text, {
    schema: 'failsafe',
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter,
  });
  const refuse = (offset: number, message: string): InputError =>
    new InputError({ file, line: lineCounter.linePos(offset).line, message });

  const [error] = documents.flatMap(({ errors }) => errors);
  if (error) throw refuse(error.pos[0], `this is not valid YAML: ${SYNTAX_FIXES[error.code] ?? ONE_TO_A_LINE}`);
  const [first, second] = documents.filter(({ contents }) => !isBlank(contents));
  if (second) throw refuse(second.range[0], 'a second YAML document starts here: remove the "---"');
  return first;
}

/** An unquoted value that starts with ! or & is not blank: YAML has taken it for a tag or an anchor. */
function isBlank(node: ParsedNode | null): boolean {
  if (!isScalar(node)) return node === null;
  if (node.tag !== undefined || node.anchor !== undefined) return false;
  return (node.type === 'PLAIN' ? /^(~|null|)$/i : /^$/).test(String(node.value));
}

/** YAML joins an indented line to the value above it, where a stray secret would be shown as part of a bad value. */
function isFolded(node: ParsedNode | null, lineAt: (offset: number) => number): boolean {
  return isScalar(node) && node.type === 'PLAIN' && lineAt(node.range[0]) !== lineAt(node.range[1]);
}

function textOf(node: unknown, document: Document.Parsed, isList = false): string | undefined {
  const target = isAlias(node) ? node.resolve(document) : node;
  if (isScalar(target)) return String(target.value) || undefined;
  if (!isList || !isSeq(target)) return undefined;
  const items = target.items.map((item) => textOf(item, document));
  return items.includes(undefined) ? undefined : items.join(',');
}

function describeUnknownKey(label: string): string {
  // After a slip such as `token=abc: def`, the rest of the key is a secret.
  const [word = ''] = /^[\p{L}\p{N}_.-]*/u.exec(label) ?? [];
  if (word !== label || word === '') return `${quoted(`${word}...`)} is not a setting: ${ONE_TO_A_LINE}`;
  const hint = didYouMean(word.replace(/^linkvet_/i, ''), NAMES) || ': "linkvet up --help" lists them';
  return `${quoted(word)} is not a setting${hint}`;
}
