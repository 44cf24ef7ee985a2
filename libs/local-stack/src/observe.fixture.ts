import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import pg from 'pg';

export interface SeenProcess {
  readonly pid: number;
  readonly parentPid: number;
  readonly uid: number;
  readonly command: string;
  readonly environment: string;
}

/** Servers and their supervisors work in the data folder, whoever their parent now is. */
export function processesIn(folder: string): SeenProcess[] {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      if (!/^\d+$/.test(pid) || !readlinkSync(`/proc/${pid}/cwd`).startsWith(folder)) return [];
      const read = (name: string): string => readFileSync(`/proc/${pid}/${name}`, 'utf8').replaceAll('\0', ' ');
      const status = (field: string): number =>
        Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(read('status'))?.[1]);
      return [
        {
          pid: Number(pid),
          parentPid: status('PPid'),
          uid: status('Uid'),
          command: read('cmdline'),
          environment: read('environ'),
        },
      ];
    } catch {
      return [];
    }
  });
}

/** The rows of the last statement. */
export async function query(url: string, ...statements: string[]): Promise<unknown[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    let rows: unknown[] = [];
    for (const statement of statements) ({ rows } = await client.query(statement));
    return rows;
  } finally {
    await client.end();
  }
}
