import type { Event } from '@linkvet/events';
import type { ThrowawayDatabase, ThrowawayPostgres } from '@linkvet/local-stack';
import { Database, GENESIS, LogWriter, migrate, roleOf, Sealer, toRecorded, type Log } from '@linkvet/store';
import { keyring, type Stored } from './churn.ts';

export const sealer = new Sealer(keyring);

export async function createLog(postgres: ThrowawayPostgres): Promise<ThrowawayDatabase> {
  const urls = await postgres.createDatabase();
  await migrate({ ownerUrl: urls.ownerUrl, serviceRole: roleOf(urls.serviceUrl) });
  return urls;
}

/** Appends as the recorder does. */
export async function append(database: Database, events: Iterable<Stored>, by = sealer): Promise<void> {
  const writer = await LogWriter.open(database, by);
  for (const { event, body } of events) {
    writer.add(event, body);
    if (writer.waitingLength > 1_000_000) await writer.commit(writer.head);
  }
  await writer.commit(writer.head);
}

/** Only for replay from end to end: it has no chain. */
export function logInMemory(events: readonly Event[]): Log {
  const unsupported = (): never => {
    throw new Error('this log can only be replayed');
  };
  return {
    start: undefined,
    head: { ...GENESIS, position: events.length, unprovenThrough: 0, mac: '' },
    async *events({ through = events.length } = {}) {
      yield events
        .slice(0, through)
        .map((event, index) => toRecorded({ position: index + 1, body: JSON.stringify(event) }));
    },
    entries: unsupported,
    positionAt: unsupported,
    lastDecided: unsupported,
  };
}
