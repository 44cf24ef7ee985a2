import { constants, existsSync } from 'node:fs';
import { access, stat, statfs } from 'node:fs/promises';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { formatAddress, type Address, type Settings } from '@linkvet/config';
import { MAX_INVENTORY_BYTES, parseInventory } from '@linkvet/inventory';
import { findNatsServer } from '@linkvet/local-stack';
import { readFileBytes } from '@linkvet/text';
import { counted } from '../terminal/index.ts';
import { failure, ok, warning, type Finding } from './finding.ts';

const GIBIBYTE = 1024 ** 3;

/** Whatever goes wrong in a check is its finding. */
async function check(subject: string, look: (subject: string) => Promise<Finding>): Promise<Finding> {
  return look(subject).catch((error: unknown) =>
    failure(subject, (error instanceof Error ? error.message : String(error)).replace(/:?\n\s*/g, '; ')),
  );
}

async function checkDataFolder(subject: string, { data, streamMaxBytes }: Settings): Promise<Finding> {
  let nearest = data;
  while (!existsSync(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  if (!(await stat(nearest)).isDirectory()) return failure(subject, `${nearest} is not a folder: check --data`);
  await access(nearest, constants.W_OK);
  const { bavail, bsize } = await statfs(nearest);
  const room = `${data} has ${((bavail * bsize) / GIBIBYTE).toFixed(1)} GiB free`;
  return bavail * bsize < streamMaxBytes
    ? warning(subject, `${room}, less than --stream-max-bytes`)
    : ok(subject, room);
}

function checkAddress(flag: string, address: Address): Promise<Finding> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once('error', ({ code }: NodeJS.ErrnoException) => {
      const cause = code === 'EADDRINUSE' ? 'is in use' : `cannot be used (${code})`;
      resolve(failure(flag, `${formatAddress(address)} ${cause}: name another with --${flag}`));
    });
    server.listen({ ...address }, () => server.close(() => resolve(ok(flag, `${formatAddress(address)} is free`))));
  });
}

async function checkInventory(subject: string, fileName: string, { bareDpids }: Settings): Promise<Finding> {
  const { links, warnings } = parseInventory(await readFileBytes(fileName, MAX_INVENTORY_BYTES), {
    fileName,
    bareDpids,
  });
  return warnings[0]
    ? warning(subject, warnings[0])
    : ok(subject, `${fileName} lists ${counted(links.length, 'link')}`);
}

/** What `up` needs of this machine. The addresses are tried only while it does not hold them itself. */
export async function checkMachine(settings: Settings, isRunning: boolean): Promise<Finding[]> {
  const { inventory } = settings;
  return Promise.all([
    check('nats-server', async (subject) => ok(subject, await findNatsServer())),
    check('data', (subject) => checkDataFolder(subject, settings)),
    ...(inventory ? [check('inventory file', (subject) => checkInventory(subject, inventory, settings))] : []),
    ...(isRunning ? [] : [checkAddress('openflow', settings.openflow), checkAddress('http', settings.http)]),
  ]);
}
