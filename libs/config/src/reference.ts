import { SETTING_KEYS, settingOf, variableOf, type SettingKey } from './table.ts';

/** The tables of docs/configuration.md, in Markdown. */
export function referenceTables(): string {
  const secrets = SETTING_KEYS.filter((key) => settingOf(key).isSecret);
  const others = SETTING_KEYS.filter((key) => !secrets.includes(key));
  return [
    '## Settings',
    table(['Key and flag', 'Value', 'Default', 'Meaning'], others.map(settingRow)),
    '## Secrets',
    table(['Key', 'Variables', 'Meaning'], secrets.map(secretRow)),
  ].join('\n\n');
}

function settingRow(key: SettingKey): string[] {
  const { name, kind, help, default: text, otherwise = '' } = settingOf(key);
  return [code(name), code(kind.placeholder ?? 'on|off'), text === undefined ? otherwise : code(text), help];
}

function secretRow(key: SettingKey): string[] {
  const { name, help } = settingOf(key);
  return [code(name), `${code(variableOf(key))}, ${code(`${variableOf(key)}_FILE`)}`, help];
}

function table(header: readonly string[], rows: readonly string[][]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function code(text: string): string {
  return `\`${text}\``;
}
