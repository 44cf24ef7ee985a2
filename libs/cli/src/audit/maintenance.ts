import { BrokenChain, pruneLog, snapshotAt, type Moment } from '@linkvet/audit';
import { loadSettings, type Settings } from '@linkvet/config';
import { migrate, rebuildReadModels, roleOf, Sealer } from '@linkvet/store';
import { InputError, printable } from '@linkvet/text';
import type { Command } from 'commander';
import { allDeciders } from '../deciders.ts';
import { counted, printResult, withProgress } from '../terminal/index.ts';
import { keyringOf, momentOf, NO_SECRET, withAccess, withDatabase } from './source.ts';

function retentionCut({ retentionMs }: Settings): Moment {
  if (retentionMs === undefined) throw new InputError('say what to remove with --before, such as --before 90d');
  return { time: Date.now() - retentionMs };
}

export async function prune(command: Command): Promise<void> {
  const loaded = await loadSettings(command);
  const { dryRun = false, force, json } = command.opts<{ dryRun?: boolean; force?: boolean; json?: boolean }>();
  const before = momentOf(command, 'before') ?? retentionCut(loaded.settings);
  const keyring = await keyringOf(command, loaded);
  const result = await withDatabase(loaded, 'owner', async (database) => {
    if (!keyring) throw new InputError(`pruning takes the master secret, to seal the snapshot: ${NO_SECRET}`);
    const options = { before, dryRun, force, deciders: allDeciders(keyring), sealer: new Sealer(keyring) };
    return withProgress('Pruning', ({ update }) => pruneLog(database, { ...options, onProgress: update }));
  }).catch((error: unknown) => {
    throw error instanceof BrokenChain ? new InputError(`${error.message}: export the log, then add --force`) : error;
  });
  printResult({ json }, { ...result, dryRun }, ({ pruned, remaining }) => [
    `${dryRun ? 'Would remove' : 'Removed'} ${counted(pruned, 'event')}, leaving ${remaining.toLocaleString('en')}.`,
  ]);
}

export async function rebuild(command: Command): Promise<void> {
  const result = await withDatabase(await loadSettings(command), 'owner', (database) =>
    withProgress('Rebuilding', ({ update }) =>
      rebuildReadModels(database, (start) => snapshotAt(start).fabric.inventory, update),
    ),
  );
  printResult(command.opts(), result, ({ decisions, inventoryLinks }) => [
    `Rebuilt ${counted(decisions, 'decision')}, and an inventory of ${counted(inventoryLinks, 'link')}.`,
  ]);
}

export async function migrateDatabase(command: Command): Promise<void> {
  const options = command.opts<{ serviceRole?: string; json?: boolean }>();
  const result = await withAccess(await loadSettings(command), 'owner', async ({ url, serviceUrl }) => {
    const serviceRole = options.serviceRole ?? (serviceUrl && roleOf(serviceUrl));
    return { ...(await migrate({ ownerUrl: url, serviceRole })), serviceRole: serviceRole ?? null };
  });
  printResult(options, result, ({ version, applied, serviceRole }) => [
    `The schema is ${applied.length > 0 ? 'now' : 'already'} at version ${version}.`,
    serviceRole
      ? `The role ${printable(serviceRole)} may read and append.`
      : 'No role was granted anything: name one with --service-role.',
  ]);
}
