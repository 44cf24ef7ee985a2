import type { AdoptResult, LinkView } from '@linkvet/api';
import type { Command } from 'commander';
import { Client, operatorName } from '../client/client.ts';
import { canAsk, confirm, counted, formatTable, printJson, printLines } from '../terminal/index.ts';
import { fetchLabels, STATE_TONES, type Label } from './labels.ts';

function describeAdoption({ adopted, skipped }: AdoptResult, label: Label): string[] {
  const rows = [...adopted.map((link) => ({ link, cause: undefined })), ...skipped];
  if (rows.length === 0) return [];
  const table = formatTable<{ link: LinkView; cause: string | undefined }>(
    [
      { title: 'adopt', cell: ({ cause }) => (cause ? 'no' : 'yes'), tone: ({ cause }) => (cause ? 'faint' : 'good') },
      { title: 'a', cell: ({ link }) => label(link.a) },
      { title: 'b', cell: ({ link }) => label(link.b) },
      { title: 'state', cell: ({ link }) => link.state, tone: ({ link }) => STATE_TONES[link.state] },
      { title: 'why', cell: ({ link, cause }) => cause ?? link.message },
    ],
    rows,
  );
  const held = adopted.filter(({ state }) => state === 'held').length;
  const caution = `${counted(held, 'held link')} did not pass all the checks. Once in the inventory, a link is trusted without them.`;
  return [...table, '', ...(held > 0 ? [caution] : [])];
}

export async function adoptLinks(command: Command, names: string[]): Promise<void> {
  const { dryRun, yes, json } = command.opts<{ dryRun?: boolean; yes?: boolean; json?: boolean }>();
  const client = await Client.open(command);
  const adopt = (more: { dryRun?: boolean; expect?: string }): Promise<AdoptResult> =>
    client.post('/v1/inventory/adopt', { links: names.length > 0 ? names : undefined, by: operatorName(), ...more });
  if (json) return printJson(await adopt({ dryRun }));

  const preview = await adopt({ dryRun: true });
  const links = counted(preview.adopted.length, 'link');
  printLines(describeAdoption(preview, await fetchLabels(client)));
  if (preview.adopted.length === 0) return printLines(['There is nothing to adopt.']);
  if (dryRun) return printLines([`Dry run. This would add ${links} to the inventory.`]);
  if (!yes && canAsk() && !(await confirm(`Add ${links} to the inventory?`))) {
    process.exitCode = 1;
    return printLines(['Nothing was changed.']);
  }
  await adopt({ expect: preview.fingerprint });
  printLines([`Added ${links} to the inventory.`]);
}
