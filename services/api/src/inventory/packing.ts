import type { CablingPlan } from '@linkvet/events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { forEachSlice } from './slices.ts';

/** Lists as pieces of JSON, which cross between processes far more cheaply than a million small objects. */
export type PackedPlan = Record<keyof CablingPlan, string[]>;

async function pack(items: readonly unknown[]): Promise<string[]> {
  const pieces: string[] = [];
  await forEachSlice(items, (slice) => pieces.push(JSON.stringify(slice)));
  return pieces;
}

async function unpack<Item>(pieces: readonly string[]): Promise<Item[]> {
  const items: Item[] = [];
  for (const piece of pieces) {
    items.push(...(JSON.parse(piece) as Item[]));
    await nextTurn();
  }
  return items;
}

export async function packPlan({ switches, links }: CablingPlan): Promise<PackedPlan> {
  return { switches: await pack(switches), links: await pack(links) };
}

export async function unpackPlan({ switches, links }: PackedPlan): Promise<CablingPlan> {
  return { switches: await unpack(switches), links: await unpack(links) };
}
