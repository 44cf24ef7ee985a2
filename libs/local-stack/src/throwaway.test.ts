import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished, test } from 'vitest';
import { startThrowawayNats, startThrowawayPostgres } from './index.ts';
import { query } from './observe.fixture.ts';

test('a NATS node takes extra configuration, and stays down until it is started', async () => {
  const nats = await startThrowawayNats({ config: 'authorization { token: sesame }' });
  onTestFinished(() => nats.close());
  await expect(connect({ servers: nats.url })).rejects.toThrow(/Authorization/i);
  await nats.nodes[0]!.kill();
  await expect(connect({ servers: nats.url, token: 'sesame' })).rejects.toThrow(/refused/i);
  await nats.nodes[0]!.start();
  await (await connect({ servers: nats.url, token: 'sesame' })).close();
});

test('bad NATS configuration is reported', async () => {
  await expect(startThrowawayNats({ config: 'no_such_option: 1' })).rejects.toThrow(/no_such_option/);
});

test('a NATS cluster keeps a stream when its leader is killed', async () => {
  const nats = await startThrowawayNats({ nodes: 3 });
  onTestFinished(() => nats.close());
  const client = await connect({ servers: [...nats.urls], reconnectTimeWait: 100, maxReconnectAttempts: -1 });
  onTestFinished(() => client.close());
  const { streams } = await jetstreamManager(client);
  const { cluster } = await streams.add({ name: 'NOTES', subjects: ['notes'], num_replicas: 3 });
  await client.request('notes', 'kept', { timeout: 30_000 });

  await nats.nodes.find(({ name }) => name === cluster?.leader)!.kill();
  await expect.poll(async () => (await streams.info('NOTES')).state.messages, { timeout: 90_000 }).toBe(1);
});

test('Postgres gives each test a database of its own, and keeps it over a restart', async () => {
  const postgres = await startThrowawayPostgres();
  onTestFinished(() => postgres.close());
  const [first, second] = await Promise.all([postgres.createDatabase(), postgres.createDatabase()]);
  await query(first.ownerUrl, 'CREATE TABLE notes ()', 'GRANT SELECT ON notes TO linkvet_service');
  await expect(query(second.adminUrl, 'TABLE notes')).rejects.toThrow(/does not exist/);
  await postgres.stop();
  await expect(query(first.serviceUrl)).rejects.toThrow(/ECONNREFUSED/);
  await postgres.start();
  expect(await query(first.serviceUrl, 'TABLE notes')).toEqual([]);
});
