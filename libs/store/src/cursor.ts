import type { Session } from './database.ts';

const PAGE_ROWS = 500;

let cursors = 0;

/** The rows of a query, within a transaction. Postgres fetches the next page while the caller works on one. */
export async function* pagesOf<Row extends object>(
  session: Session,
  sql: string,
  values: unknown[] = [],
): AsyncGenerator<Row[]> {
  const name = `pages_${++cursors}`;
  await session.rows(`DECLARE ${name} NO SCROLL CURSOR FOR ${sql}`, values);
  const fetch = (): Promise<Row[]> => {
    const page = session.rows<Row>(`FETCH ${PAGE_ROWS} FROM ${name}`);
    // It is awaited later, or never if the caller leaves.
    page.catch(() => undefined);
    return page;
  };
  let next = fetch();
  try {
    for (let page = await next; page.length > 0; page = await next) {
      next = fetch();
      yield page;
    }
  } finally {
    await next.catch(() => undefined);
  }
}
