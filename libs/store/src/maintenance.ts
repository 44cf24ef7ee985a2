import type { LogStart } from './chain.ts';
import type { Database, Session } from './database.ts';
import { applyChangesSql, ReadModels, type InventorySnapshot } from './read-models.ts';
import { StoredLog } from './stored-log.ts';

/** Every release must take the lock by the same name. */
const LOCK = `SELECT pg_advisory_xact_lock(hashtext('linkvet upkeep'))`;

/** Puts `start` in the place of all events up to it. Gives how many were removed. Needs the owner. */
export function replaceStart(database: Database, start: LogStart): Promise<number> {
  return database.transaction(async (session) => {
    await session.rows(LOCK);
    const { position, hash, at, snapshot, mac } = start;
    const [removed] = await session.rows<{ count: number }>(
      `WITH started AS (
          INSERT INTO log_start (position, hash, at, snapshot, mac) VALUES ($1, $2, $3, $4, $5)
          ON CONFLICT (only_row) DO UPDATE SET (position, hash, at, snapshot, mac) = ($1, $2, $3, $4, $5)
          WHERE log_start.position < $1),
        unsealed AS (DELETE FROM checkpoints WHERE position <= $1),
        undecided AS (DELETE FROM decisions WHERE position <= $1),
        removed AS (DELETE FROM events WHERE position <= $1 RETURNING true)
       SELECT count(*) FROM removed`,
      [position, hash, at, snapshot, mac],
    );
    return removed?.count ?? 0;
  });
}

export interface Rebuilt {
  decisions: number;
  inventoryLinks: number;
}

async function save(session: Session, models: ReadModels): Promise<number> {
  const changes = models.takeChanges();
  await session.rows(`WITH ${applyChangesSql('$1', 'true')} SELECT`, [JSON.stringify(changes)]);
  return changes.decisions.length;
}

/** Makes the read models again from the log. Appends wait meanwhile, and readers see the old ones. Needs the owner. */
export function rebuildReadModels(
  database: Database,
  inventoryAt: (start: LogStart) => InventorySnapshot,
  onProgress?: (position: number, last: number) => void,
): Promise<Rebuilt> {
  return database.transaction(async (session) => {
    await session.rows(`${LOCK}; LOCK log_head IN SHARE MODE; DELETE FROM decisions; DELETE FROM inventory`);
    const log = await StoredLog.open(session);
    const models = new ReadModels(log.start && inventoryAt(log.start));
    if (log.start) models.saveInventory(log.start.position);
    let decisions = await save(session, models);
    for await (const page of log.events({ anyOf: [{ types: ReadModels.EVENT_TYPES }] })) {
      for (const { event, position } of page) models.apply(event, position);
      decisions += await save(session, models);
      onProgress?.(page.at(-1)?.position ?? 0, log.head.position);
    }
    return { decisions, inventoryLinks: models.inventory.links.length };
  });
}
