import { accessSync, constants } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

// Debian puts nats-server in /usr/sbin, which is not on an ordinary user's PATH.
export const SYSTEM_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

export function searchPath(): string {
  return [...(process.env.PATH ?? '').split(delimiter).filter(isAbsolute), SYSTEM_PATH].join(delimiter);
}

export function findProgram(name: string, path = searchPath()): string | undefined {
  return path
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
