import { startThrowawayPostgres, type ThrowawayPostgres } from '@linkvet/local-stack';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Database, migrate, roleOf } from './index.ts';

const INSUFFICIENT_PRIVILEGE = '42501';

let postgres: ThrowawayPostgres;
beforeAll(async () => void (postgres = await startThrowawayPostgres()));
afterAll(() => postgres.close());

function open(url: string): Database {
  const database = new Database(url);
  onTestFinished(() => database.close());
  return database;
}

test('of several migrations at once, one does the work', async () => {
  const { ownerUrl, serviceUrl } = await postgres.createDatabase();
  const results = await Promise.all([1, 2, 3].map(() => migrate({ ownerUrl, serviceRole: roleOf(serviceUrl) })));
  expect(results.filter(({ applied }) => applied.length > 0)).toHaveLength(1);
});

test('the service role cannot change what is recorded', async () => {
  const { ownerUrl, serviceUrl } = await postgres.createDatabase();
  await migrate({ ownerUrl, serviceRole: roleOf(serviceUrl) });
  const service = open(serviceUrl);
  for (const table of ['events', 'checkpoints', 'log_start', 'decisions']) {
    for (const sql of ['UPDATE % SET position = 0', 'DELETE FROM %', 'TRUNCATE %', 'DROP TABLE %']) {
      await expect(service.rows(sql.replace('%', table))).rejects.toMatchObject({ code: INSUFFICIENT_PRIVILEGE });
    }
  }
});

test('refuses a schema from a later linkvet, and a role that does not exist', async () => {
  const { ownerUrl } = await postgres.createDatabase();
  await expect(migrate({ ownerUrl, serviceRole: 'no"body' })).rejects.toThrow('no role named no"body');
  await migrate({ ownerUrl });
  await open(ownerUrl).rows('INSERT INTO linkvet_schema (version) VALUES (99)');
  await expect(migrate({ ownerUrl })).rejects.toThrow(/schema 99.*upgrade/);
});
