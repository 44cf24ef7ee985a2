import { InputError, readTextFile } from '@linkvet/text';
import { SETTING_KEYS, settingOf, variableOf, type SettingKey } from './table.ts';
import type { Written } from './written.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

const MAX_SECRET_FILE_BYTES = 64 * 1024;

/** Unknown variables are ignored, because Kubernetes adds its own, such as LINKVET_API_PORT. */
export async function readVariables(environment: Environment): Promise<Written[]> {
  const written: Written[] = [];
  for (const key of SETTING_KEYS) {
    const label = variableOf(key);
    const text = readVariable(environment, label);
    const path = settingOf(key).isSecret && readVariable(environment, `${label}_FILE`);
    if (text && path) throw new InputError(`${label} and ${label}_FILE are both set: keep one`);
    if (text) written.push({ key, text, source: { layer: 'variable', label } });
    if (path) written.push(await readSecretFile(key, path));
  }
  return written;
}

/** An empty variable counts as unset. */
export function readVariable(environment: Environment, name: string): string | undefined {
  return environment[name]?.trim() || undefined;
}

async function readSecretFile(key: SettingKey, path: string): Promise<Written> {
  const label = `${variableOf(key)}_FILE`;
  try {
    return { key, text: await readTextFile(path, MAX_SECRET_FILE_BYTES), source: { layer: 'variable', label } };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The path is left out: a common slip is to put the secret itself in this variable.
    throw new InputError(error.problems.map(({ message }) => ({ message: `${label}: ${message}` })));
  }
}
