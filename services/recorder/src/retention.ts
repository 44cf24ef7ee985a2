import { pruneLog } from '@linkvet/audit';
import { pause, type Bus } from '@linkvet/bus';
import type { AnyDecider } from '@linkvet/decider';
import { Database, type Sealer } from '@linkvet/store';
import { messageOf } from '@linkvet/telemetry';

/** Start-up is busy enough. */
const FIRST_PRUNE_MS = 60_000;
const PRUNE_INTERVAL_MS = 3_600_000;

export interface Retention {
  retentionMs: number;
  /** The service role cannot delete. */
  ownerUrl: string;
  /** All of them: the snapshot that stands in for pruned events is made by replay. */
  deciders: readonly AnyDecider[];
}

/** Prunes now and then until `signal` aborts. A log that does not verify is left as it is. */
export async function keepPruned(
  bus: Bus,
  { retentionMs, ownerUrl, deciders }: Retention,
  sealer: Sealer,
  isMyTurn: () => boolean,
  signal: AbortSignal,
): Promise<void> {
  const { log } = bus.telemetry;
  for (let waitMs = Math.min(FIRST_PRUNE_MS, retentionMs); ; waitMs = Math.min(PRUNE_INTERVAL_MS, retentionMs)) {
    await pause(waitMs, signal);
    if (signal.aborted) return;
    if (!isMyTurn()) continue;
    const database = new Database(ownerUrl);
    try {
      const before = { time: Math.floor(bus.clock.now() - retentionMs) };
      const result = await pruneLog(database, { before, deciders, sealer, signal });
      if (result.pruned > 0) log.info(result, 'pruned the log');
    } catch (error) {
      if (!signal.aborted) log.error({ cause: messageOf(error) }, 'could not prune the log');
    } finally {
      await database.close();
    }
  }
}
