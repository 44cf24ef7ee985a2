import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_ITEMS = 1_000;

/** Under `up` the deciders share this event loop, so a long list is taken a slice at a time. */
export async function forEachSlice<Item>(items: readonly Item[], take: (slice: Item[]) => void): Promise<void> {
  for (let start = 0; start < items.length; start += SLICE_ITEMS) {
    if (start > 0) await nextTurn();
    take(items.slice(start, start + SLICE_ITEMS));
  }
}

export function forEachYielding<Item>(items: readonly Item[], take: (item: Item) => void): Promise<void> {
  return forEachSlice(items, (slice) => slice.forEach((item) => take(item)));
}
