import { Option, type Command } from 'commander';
import { FLAG_KEYS, settingOf, type FlagKey } from './table.ts';
import type { Written } from './written.ts';

/** Tells these flags from a command's own flag of the same name. */
class SettingFlag extends Option {
  constructor(
    readonly key: FlagKey,
    flags: string,
    description?: string,
  ) {
    super(flags, description);
  }
}

/** Adds `--config` and a flag for each key. Commander gets no defaults, so what it reports was really given. */
export function addSettingFlags(command: Command, keys: readonly FlagKey[]): Command {
  command.option('--config <FILE>', 'Read settings from this YAML file');
  for (const key of keys) {
    const { name, kind, help, default: text, otherwise = text } = settingOf(key);
    const description = otherwise === undefined ? help : `${help} (default: ${otherwise})`;
    if (kind.placeholder === undefined) {
      command.addOption(new SettingFlag(key, `--${name}`, description));
      command.addOption(new SettingFlag(key, `--no-${name}`).hideHelp());
    } else {
      const flag = new SettingFlag(key, `--${name} <${kind.placeholder}>`, description);
      if (kind.isList) flag.argParser((more, earlier?: string) => (earlier ? `${earlier},${more}` : more));
      command.addOption(flag);
    }
  }
  return command;
}

export function readFlags(command: Command): Written[] {
  return FLAG_KEYS.flatMap((key): Written[] => {
    const flag = command.options.find((option) => option instanceof SettingFlag && option.key === key);
    const value: unknown = flag && command.getOptionValue(flag.attributeName());
    if (value === undefined) return [];
    return [{ key, text: String(value), source: { layer: 'flag', label: `--${settingOf(key).name}` } }];
  });
}
