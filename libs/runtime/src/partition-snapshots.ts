import type { Bus, SavedSnapshot } from '@linkvet/bus';
import { partitionOf, RULES_VERSION, type SavedState } from '@linkvet/decider';
import type { DecidingService, Unsent } from '@linkvet/events';
import { jsonPieces, type ListFilter } from '@linkvet/text';
import { checkFormat, SNAPSHOT_FORMAT } from './fabric-snapshots.ts';

export interface UnsentOutput {
  event: Unsent;
  partition: number;
}

interface SavedPartitions {
  format: number;
  /** Missing from format 1. */
  rulesVersion?: number;
  states: SavedState[];
  /** Only at the start of a rebuilt stream: outputs that were lost with the one before it. */
  unsent?: UnsentOutput[];
}

export interface Recovered {
  states: SavedState[];
  unsent: UnsentOutput[];
  lacksSnapshot: boolean;
  /** By partition: the last message that its states reflect. */
  sequences: Map<number, number>;
}

export function partitionBits(partitions: readonly number[]): number {
  return partitions.reduce((bits, partition) => bits | (1 << partition), 0);
}

export function newestFor(saved: SavedSnapshot[], service: string, partition: number): SavedSnapshot | undefined {
  return saved.find((each) => each.owner === service && each.complete && each.partitionBits & (1 << partition));
}

export function serialiseStates(states: SavedState[], unsent?: UnsentOutput[]): Iterable<string> {
  const saved: SavedPartitions = { format: SNAPSHOT_FORMAT, rulesVersion: RULES_VERSION, states, unsent };
  return jsonPieces(saved);
}

/**
 * Each partition's newest states, whichever replica saved them. Those of other rules count as none: they end at the
 * upgrade, even if their replica ran on past it.
 */
export async function recoverPartitions(
  bus: Bus,
  saved: SavedSnapshot[],
  service: DecidingService,
  partitions: readonly number[],
): Promise<Recovered> {
  const sources = new Map(partitions.map((partition) => [partition, newestFor(saved, service, partition)]));
  let states: SavedState[] = [];
  let unsent: UnsentOutput[] = [];
  for (const snapshot of new Set(sources.values())) {
    if (!snapshot) continue;
    const isWanted = ({ key }: SavedState): boolean => sources.get(partitionOf(key)) === snapshot;
    const keep: ListFilter = (list, items) => (list === 'states' ? (items as SavedState[]).filter(isWanted) : items);
    const loaded = (await bus.snapshots.load(snapshot, keep)) as SavedPartitions;
    checkFormat(loaded);
    if (loaded.rulesVersion !== RULES_VERSION)
      for (const [partition, source] of sources) if (source === snapshot) sources.delete(partition);
    states = states.concat(loaded.states.filter(isWanted));
    unsent = unsent.concat(loaded.unsent?.filter(({ partition }) => sources.get(partition) === snapshot) ?? []);
  }
  return {
    states,
    unsent,
    lacksSnapshot: partitions.some((partition) => !sources.get(partition)),
    sequences: new Map(partitions.map((partition) => [partition, sources.get(partition)?.sequence ?? 0])),
  };
}
