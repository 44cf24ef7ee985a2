import { once } from 'node:events';
import { Presence, randomId, type Bus } from '@linkvet/bus';
import { ALL_PARTITIONS, type AnyDecider } from '@linkvet/decider';
import type { Follower } from './follower.ts';
import { brokenBy, type Running } from './running.ts';
import { Shift } from './shift.ts';

export interface DeciderOptions {
  bus: Bus;
  deciders: readonly AnyDecider[];
  /** Share the partitions with other replicas that give the same name. Without it, take them all. */
  replicaOf?: string;
}

export interface RunningDeciders extends Running {
  /** Resolves once the deciders have answered all that is on the bus, their own outputs included. */
  settled(signal: AbortSignal): Promise<void>;
  /** Their reader of the bus. A replica takes a new one whenever its partitions change. */
  follower(signal: AbortSignal): Promise<Follower>;
}

export function shareOf(members: readonly string[], self: string): number[] {
  return ALL_PARTITIONS.filter((partition) => members[partition % members.length] === self);
}

/** The one runtime: gives pure deciders their partitions, order, timers and snapshots. */
export async function runDeciders({ bus, deciders, replicaOf }: DeciderOptions): Promise<RunningDeciders> {
  let partitions = ALL_PARTITIONS;
  let shiftOver = new AbortController();
  let shift: Shift | undefined;
  let presence: Presence | undefined;
  let stopping = false;
  let onFirstShift: () => void;
  const firstShift = new Promise<void>((resolve) => (onFirstShift = resolve));

  function rebalance(): void {
    const share = presence ? shareOf(presence.members, presence.self) : ALL_PARTITIONS;
    if (share.join() === partitions.join()) return;
    partitions = share;
    shiftOver.abort();
  }

  async function workShifts(): Promise<void> {
    while (!stopping) {
      shiftOver = new AbortController();
      const { signal } = shiftOver;
      if (replicaOf) bus.telemetry.log.info({ service: replicaOf, partitions }, 'took partitions');
      for (const { service } of deciders) bus.telemetry.metrics.partitions.set({ service }, partitions.length);
      try {
        shift = await Shift.begin(bus, deciders, partitions, signal);
        onFirstShift();
        await shift.work(signal);
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    }
  }

  if (replicaOf) presence = await Presence.join(bus, replicaOf, randomId(), rebalance);
  rebalance();
  const working = workShifts();

  return {
    broken: brokenBy(working),
    isReady: () => bus.isConnected && shift?.isCaughtUp === true,
    async follower(signal) {
      await Promise.race([firstShift, working, signal.aborted || once(signal, 'abort')]);
      signal.throwIfAborted();
      if (!shift) throw new Error('the deciders stopped before they began');
      return shift.follower;
    },
    async settled(signal) {
      for (let read = -1; shift && read !== shift.follower.sequence && !signal.aborted;) {
        read = shift.follower.sequence;
        await shift.flushed();
        await shift.follower.caughtUp(signal);
      }
    },
    async stop() {
      stopping = true;
      shiftOver.abort();
      await working.catch(() => undefined);
      presence?.leave();
    },
  };
}
