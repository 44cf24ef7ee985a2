import pg from 'pg';

const CONNECT_TIMEOUT_MS = 5_000;
const MAX_CONNECTIONS = 4;

/** Whatever kept a query from being answered: a server that is away, a wrong password, a missing table. */
export class DatabaseFailure extends Error {
  /** The SQLSTATE, if the server answered. */
  readonly code: string | undefined;

  constructor(cause: unknown) {
    // A host with several addresses fails with one error for each, and no message of its own.
    const first: unknown = cause instanceof AggregateError ? cause.errors[0] : cause;
    super(first instanceof Error ? first.message : String(first), { cause });
    this.code = cause instanceof pg.DatabaseError ? cause.code : undefined;
  }
}

export interface Session {
  rows<Row extends object>(sql: string, values?: unknown[]): Promise<Row[]>;
}

// Positions and times stay far below 2^53.
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

function fail(cause: unknown): never {
  throw new DatabaseFailure(cause);
}

async function rowsOf<Row extends object>(
  on: pg.Pool | pg.PoolClient,
  sql: string,
  values?: unknown[],
): Promise<Row[]> {
  return (await on.query<Row>(sql, values).catch(fail)).rows;
}

// A broken connection also fails its query, which is where it is handled.
const ignore = (): void => undefined;

/** Connects when first asked, and again after any failure. */
export class Database implements Session {
  private readonly pool: pg.Pool;

  constructor(url: string, { queryTimeoutMs }: { queryTimeoutMs?: number } = {}) {
    this.pool = new pg.Pool({
      connectionString: url,
      application_name: 'linkvet',
      max: MAX_CONNECTIONS,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: queryTimeoutMs,
      keepAlive: true,
      types,
    });
    this.pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  }

  rows<Row extends object>(sql: string, values?: unknown[]): Promise<Row[]> {
    return rowsOf(this.pool, sql, values);
  }

  /** For a statement that runs so often that planning it each time would cost more than its work. */
  async prepared(name: string, text: string, values: unknown[]): Promise<object[]> {
    return (await this.pool.query<object>({ name, text, values }).catch(fail)).rows;
  }

  transaction<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.within('BEGIN', work);
  }

  /** `work` sees the log as it stood at one moment, and cannot write. */
  frozen<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.within('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work);
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async within<Result>(begin: string, work: (session: Session) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch(fail);
    let committed = false;
    try {
      await rowsOf(client, begin);
      const result = await work({ rows: (sql, values) => rowsOf(client, sql, values) });
      await rowsOf(client, 'COMMIT');
      committed = true;
      return result;
    } finally {
      // Closing the connection rolls back, even when the server no longer answers.
      client.release(!committed);
    }
  }
}
