import { copyFile, stat, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import { readIfPresent } from './files.ts';

const MAX_LOG_BYTES = 4 * 1024 * 1024;
const LAST_LINES = 8;

/** What the processes that share a server know of each other. */
export interface ServerFiles {
  /** Shared by every process that uses the server. */
  readonly usersLock: string;
  /** Held while any process of the server lives. */
  readonly runningLock: string;
  /** Lets users come and go one at a time. */
  readonly doorLock: string;
  readonly port: string;
  readonly log: string;
}

export function runFolder(folder: string): string {
  return join(folder, 'run');
}

export function serverFiles(folder: string, name: string): ServerFiles {
  const stem = join(runFolder(folder), name);
  return {
    usersLock: `${stem}.users.lock`,
    runningLock: `${stem}.running.lock`,
    doorLock: `${stem}.door.lock`,
    port: `${stem}.port`,
    log: `${stem}.log`,
  };
}

export async function lastLogLines({ log }: ServerFiles): Promise<string> {
  return ((await readIfPresent(log)) ?? '').trimEnd().split('\n').slice(-LAST_LINES).join('\n');
}

/** Copies and truncates, since the server keeps the file open for appending. */
export async function rotateLog({ log }: ServerFiles): Promise<void> {
  if ((await stat(log)).size <= MAX_LOG_BYTES) return;
  await copyFile(log, `${log}.1`);
  await truncate(log);
}
