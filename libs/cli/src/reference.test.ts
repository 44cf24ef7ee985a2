import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { FLAG_KEYS, variableOf } from '@linkvet/config';
import type { Command, Option } from 'commander';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { createProgram } from './program.ts';

const PAGE = fileURLToPath(new URL('../../../docs/commands.md', import.meta.url));
const MARK = '<!-- The rest is generated from the commands by: npx vitest run libs/cli/src/reference --update -->';
const SETTING_VARIABLES = new Set(['LINKVET_CONFIG', ...FLAG_KEYS.map(variableOf)]);

const leavesOf = (command: Command): Command[] =>
  command.commands.length === 0 ? [command] : command.commands.flatMap(leavesOf);
const pathOf = (command: Command): string => `${command.parent ? `${pathOf(command.parent)} ` : ''}${command.name()}`;
const isSetting = (option: Option): boolean =>
  SETTING_VARIABLES.has(`LINKVET_${option.name().toUpperCase().replaceAll('-', '_')}`);
const code = (text: string): string => `\`${text}\``;

function examplesOf(command: Command): string {
  let help = '';
  command.configureOutput({ writeOut: (text) => void (help += text) }).outputHelp();
  return (help.split('\nExamples:\n')[1] ?? '').replace(/^ {2}/gm, '').trim();
}

function describeCommand(command: Command): string {
  const help = command.createHelp();
  const options = command.options.filter(({ hidden }) => !hidden);
  const rows = [
    ...command.registeredArguments.map((argument) => [argument.name(), help.argumentDescription(argument)]),
    ...options.filter((option) => !isSetting(option)).map((option) => [option.flags, help.optionDescription(option)]),
  ].map(([term = '', meaning = '']) => `| ${code(term)} | ${meaning.replaceAll('|', '\\|')} |`);
  const settings = options.filter(isSetting).map(({ long = '' }) => code(long));
  const examples = examplesOf(command);
  return [
    `### ${pathOf(command)}${command
      .usage()
      .replace('[options]', '')
      .replace(/<(\S+)>/g, '$1')}`,
    `${command.description()}.`,
    rows.length > 0 && ['| Argument | Meaning |', '| - | - |', ...rows].join('\n'),
    settings.length > 0 && `[Settings](configuration.md): ${settings.join(', ')}.`,
    examples && ['```sh', examples, '```'].join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

test('docs/commands.md lists the commands as the program has them', async () => {
  const [prose] = (await readFile(PAGE, 'utf8')).split(MARK);
  const reference = leavesOf(createProgram()).map(describeCommand).join('\n\n');
  const page = await format(`${prose}${MARK}\n\n${reference}\n`, {
    ...(await resolveConfig(PAGE)),
    parser: 'markdown',
  });
  await expect(page).toMatchFileSnapshot(PAGE);
});

test.each(leavesOf(createProgram()).map((command) => [pathOf(command), command] as const))(
  '%s has examples, with only flags that it takes',
  (path, command) => {
    const uses = examplesOf(command)
      .split('\n')
      .filter((line) => !line.startsWith('#') && line.includes(path))
      .map((line) => line.slice(line.indexOf(path)).split(/[|&]/)[0] ?? '');
    expect(uses).not.toEqual([]);
    expect(command.options.map(({ long }) => long)).toEqual(
      expect.arrayContaining(uses.flatMap((use) => use.match(/--[\w-]+/g) ?? [])),
    );
  },
);
