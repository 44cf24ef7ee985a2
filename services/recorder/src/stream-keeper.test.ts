import { Connection, provisionStreams } from '@linkvet/bus';
import { startThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { expect, it, onTestFinished, vi } from 'vitest';
import { inspectTwice } from './stream-keeper.ts';

it('does not believe a cluster that says once that a stream is missing', async () => {
  const nats = await startThrowawayNats({ nodes: 3 });
  const connection = await Connection.open({ url: nats.url, name: 'recorder', telemetry: createTelemetry('error') });
  onTestFinished(() => connection.close().then(nats.close));
  const { admin, signal } = connection;
  await vi.waitFor(() => provisionStreams(admin, { replicas: 1, maxBytes: 2 ** 20 }), { timeout: 20_000 });
  const { streams } = admin;
  const ask = streams.info.bind(streams);
  vi.spyOn(streams, 'info').mockImplementationOnce(() => ask('ANOTHER'));
  expect(await inspectTwice(connection, signal)).toHaveProperty('config.name', 'LINKVET');
}, 60_000);
