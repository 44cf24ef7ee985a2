import { execFile } from 'node:child_process';
import { lchown, lstat, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { InputError } from '@linkvet/text';
import { searchPath, type Account } from './programs.ts';

/** Postgres refuses to run as root, so root lends it another account. Undefined for any other user. */
export async function postgresAccount(folder: string): Promise<Account | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  // A user's folder stays that user's, even after a command run with sudo.
  const owner = (await stat(folder)).uid;
  for (const user of [...(owner === 0 ? [] : [String(owner)]), 'linkvet', 'nobody']) {
    const account = await lookUp(user);
    if (account) return account;
  }
  throw new InputError('Postgres will not run as root: add an account for it with "useradd --system linkvet"');
}

/** A folder changes hands after its contents, so a run that was cut short is done again. */
export async function handOver(path: string, account: Account | undefined): Promise<void> {
  const stats = await lstat(path);
  if (!account || stats.uid === account.uid) return;
  if (stats.isDirectory()) for (const entry of await readdir(path)) await handOver(join(path, entry), account);
  await lchown(path, account.uid, account.gid);
}

async function lookUp(user: string): Promise<Account | undefined> {
  try {
    const { stdout } = await promisify(execFile)('getent', ['passwd', user], { env: { PATH: searchPath() } });
    const [, , uid, gid] = stdout.split(':');
    return { uid: Number(uid), gid: Number(gid) };
  } catch {
    return undefined;
  }
}
