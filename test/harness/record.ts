import type { Event, EventType } from '@linkvet/events';
import pg from 'pg';

/** Events of one type as Postgres holds them, in order. */
export async function recorded<Type extends EventType>(databaseUrl: string, type: Type): Promise<Event<Type>[]> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  try {
    const { rows } = await client.query('SELECT body FROM events WHERE type = $1 ORDER BY position', [type]);
    return rows.map(({ body }) => JSON.parse(body));
  } finally {
    await client.end();
  }
}

/** The links that were ever in a state. Unlike polling the API, this misses no moment. */
export async function everIn(databaseUrl: string, state: string): Promise<string[]> {
  const decisions = await recorded(databaseUrl, 'link.decided');
  return [...new Set(decisions.flatMap(({ data }) => (data.state === state ? data.link : [])))].sort();
}
