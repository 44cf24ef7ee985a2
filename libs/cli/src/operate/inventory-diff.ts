import type { Difference, DiffPage } from '@linkvet/api';
import type { Command } from 'commander';
import type { Client } from '../client/client.ts';
import { counted, formatTable, type Tone } from '../terminal/index.ts';
import { fetchLabels, STATE_TONES, type Label } from './labels.ts';
import { show } from './listing.ts';

type Diff = Omit<DiffPage, 'next'>;

const TONES: Record<Difference['kind'], Tone> = {
  miscabled: 'bad',
  unexpected: 'warning',
  missing: 'warning',
  unresolved: 'faint',
};

async function fetchDiff(client: Client): Promise<Diff> {
  const diff: Diff = {
    counts: { matching: 0, miscabled: 0, unexpected: 0, missing: 0, unresolved: 0 },
    differences: [],
  };
  for await (const { counts, differences } of client.pages<DiffPage>('/v1/inventory/diff')) {
    diff.counts = counts;
    diff.differences.push(...differences);
  }
  return diff;
}

function describeDiff({ counts, differences }: Diff, label: Label): string[] {
  if (differences.length === 0) return [`The network matches the inventory, with ${counted(counts.matching, 'link')}.`];
  const end = ({ found, planned: [planned] }: Difference, side: 'a' | 'b'): string | undefined =>
    found ? label(found[side]) : planned && `${label({ dpid: planned[side].switch })}:${planned[side].port}`;
  const table = formatTable<Difference>(
    [
      { title: 'difference', cell: ({ kind }) => kind, tone: ({ kind }) => TONES[kind] },
      { title: 'a', cell: (difference) => end(difference, 'a') },
      { title: 'b', cell: (difference) => end(difference, 'b') },
      {
        title: 'state',
        cell: ({ found }) => found?.state,
        tone: ({ found }) => (found ? STATE_TONES[found.state] : undefined),
      },
      { title: 'why', cell: ({ message }) => message },
    ],
    differences,
  );
  const kinds = ['matching', 'miscabled', 'unexpected', 'missing', 'unresolved'] as const;
  return [...table, '', kinds.map((kind) => `${counts[kind].toLocaleString('en')} ${kind}`).join(', ')];
}

export async function diffInventory(command: Command): Promise<void> {
  const { differences } = await show(command, {
    fetch: fetchDiff,
    describe: async (diff, client) => describeDiff(diff, await fetchLabels(client)),
  });
  if (differences.length > 0) process.exitCode = 1;
}
