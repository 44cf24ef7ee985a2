import { InputError, quoted, readTextFile, type Problem } from '@linkvet/text';
import type { Kind } from './kinds.ts';
import { didYouMean, withoutStyle } from './spelling.ts';
import { SETTING_KEYS, settingOf, type SettingKey } from './table.ts';
import { problemAt, type Source, type Written } from './written.ts';
import { ONE_TO_A_LINE, parseYaml, type YamlNode } from './yaml.ts';

const MAX_CONFIG_BYTES = 64 * 1024;
const KEYS_BY_SPELLING = new Map(SETTING_KEYS.map((key) => [withoutStyle(settingOf(key).name), key]));
const NAMES = SETTING_KEYS.map((key) => settingOf(key).name);

export interface ConfigFile {
  readonly written: Written[];
  readonly problems: Problem[];
}

export async function readConfigFile(file: string): Promise<ConfigFile> {
  const root = parseYaml(withoutPastedMarkup(await readTextFile(file, MAX_CONFIG_BYTES)), file);
  const found: ConfigFile = { written: [], problems: [] };
  if (!root) return found;
  if (root.kind !== 'mapping')
    throw new InputError({ file, line: root.line, message: `these are not settings: ${ONE_TO_A_LINE}` });

  const linesByKey = new Map<SettingKey, number>();
  for (const [name, value] of root.pairs) {
    const { line } = name;
    const source: Source = { layer: 'file', label: name.kind === 'scalar' ? name.text.trim() : '', file, line };
    const key = KEYS_BY_SPELLING.get(withoutStyle(source.label));
    if (key === undefined) {
      found.problems.push({ file, line, message: describeUnknownKey(source.label) });
    } else if (linesByKey.has(key)) {
      found.problems.push(problemAt(source, `is already set on line ${linesByKey.get(key)}: keep one`));
    } else {
      linesByKey.set(key, line);
      if (value.kind === 'scalar' && value.isBlank) continue;
      const text = textOf(value, settingOf(key).kind);
      if (text === undefined) {
        found.problems.push(problemAt(source, 'takes one plain value: put it in quotes if it starts with a symbol'));
      } else if (value.kind === 'scalar' && value.isFolded) {
        // YAML joins an indented line to the value above it, where a stray secret would be shown as a bad value.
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

function textOf(
  node: YamlNode,
  { isList, takesPairs }: Pick<Kind<unknown>, 'isList' | 'takesPairs'> = {},
): string | undefined {
  const target = node.kind === 'alias' ? node.target : node;
  if (target?.kind === 'scalar') return target.text || undefined;
  if (takesPairs && target?.kind === 'mapping')
    return target.pairs.map((pair) => pair.map((part) => textOf(part) ?? '').join('=')).join(',');
  if (!isList || target?.kind !== 'list') return undefined;
  const items = target.items.map((item) => textOf(item, { takesPairs }));
  return items.includes(undefined) ? undefined : items.join(',');
}

function describeUnknownKey(label: string): string {
  // After a slip such as `token=abc: def`, the rest of the key is a secret.
  const [word = ''] = /^[\p{L}\p{N}_.-]*/u.exec(label) ?? [];
  if (word !== label || word === '') return `${quoted(`${word}...`)} is not a setting: ${ONE_TO_A_LINE}`;
  const hint = didYouMean(word.replace(/^linkvet_/i, ''), NAMES) || ': "linkvet up --help" lists them';
  return `${quoted(word)} is not a setting${hint}`;
}
