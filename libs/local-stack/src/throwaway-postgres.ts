import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { postgresRecipe, ROLES, type Passwords } from './postgres-cluster.ts';
import { postgresUrl, type DatabaseUrls } from './postgres.ts';
import { ThrowawayServer } from './throwaway-server.ts';

export interface ThrowawayDatabase extends DatabaseUrls {
  /** The superuser, for tests that tamper. */
  readonly adminUrl: string;
}

export interface ThrowawayPostgres {
  /** A new, empty database with the roles that `linkvet up` has. */
  createDatabase(): Promise<ThrowawayDatabase>;
  stop(): Promise<void>;
  /** On the same port and data. */
  start(): Promise<void>;
  /** Stops the server and deletes its data. */
  close(): Promise<void>;
}

/** Real Postgres, for tests. Pass `durable` to have it sync to disk as it does in use, such as for a benchmark. */
export async function startThrowawayPostgres({ durable = false } = {}): Promise<ThrowawayPostgres> {
  const passwords: Passwords = { admin: randomUUID(), owner: randomUUID(), service: randomUUID() };
  const server = await ThrowawayServer.start((folder) => postgresRecipe(folder, passwords, { durable }));
  let databases = 0;
  return {
    async createDatabase() {
      const name = `linkvet_${++databases}`;
      const admin = new pg.Client(postgresUrl(server.port, passwords, 'admin'));
      await admin.connect();
      await admin.query(`CREATE DATABASE ${name} OWNER ${ROLES.owner}`).finally(() => admin.end());
      const urlOf = (role: keyof Passwords): string => postgresUrl(server.port, passwords, role, name);
      return { ownerUrl: urlOf('owner'), serviceUrl: urlOf('service'), adminUrl: urlOf('admin') };
    },
    stop: () => server.stop(),
    start: () => server.start(),
    close: () => server.close(),
  };
}
