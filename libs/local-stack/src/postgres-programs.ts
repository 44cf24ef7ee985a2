import { delimiter, join } from 'node:path';
import { packagedPrograms } from './postgres-package.ts';
import { findProgram, searchPath, versionOf, type Account } from './programs.ts';

/** No other major version opens the data folders that exist. */
const MAJOR = 17;
/** Debian keeps these programs off the PATH. */
const DEBIAN_FOLDER = `/usr/lib/postgresql/${MAJOR}/bin`;

async function hasServer(folder: string, account: Account | undefined): Promise<boolean> {
  if (!findProgram('initdb', folder)) return false;
  const version = await versionOf(join(folder, 'postgres'), account).catch(() => '');
  return version.includes(`(PostgreSQL) ${MAJOR}.`);
}

/** The folder of initdb and postgres. The system's own build goes first, since it gets the system's updates. */
export async function findPostgresPrograms(
  dataFolder: string,
  account: Account | undefined,
  path = [searchPath(), DEBIAN_FOLDER].join(delimiter),
): Promise<string> {
  for (const folder of path.split(delimiter)) if (await hasServer(folder, account)) return folder;
  return packagedPrograms(dataFolder, account);
}
