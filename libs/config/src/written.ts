import type { Problem } from '@linkvet/text';
import type { SettingKey } from './table.ts';

/** Where a setting was given. */
export interface Source {
  readonly layer: 'flag' | 'variable' | 'file';
  /** The flag, variable or key as the user wrote it. */
  readonly label: string;
  readonly file?: string;
  readonly line?: number;
}

/** A value that was given and has yet to be parsed. */
export interface Written {
  readonly key: SettingKey;
  readonly text: string;
  readonly source: Source;
}

export function problemAt({ label, file, line }: Source, fault: string): Problem {
  return { file, line, message: `${label} ${fault}` };
}
