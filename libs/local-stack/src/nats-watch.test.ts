import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findNatsServer } from './nats-program.ts';
import { restartWhenWedged } from './nats-watch.ts';
import { natsRecipe, natsUrl } from './nats.ts';
import { processesIn } from './observe.fixture.ts';
import { SharedServer } from './shared-server.ts';

const EVENTUALLY = { timeout: 60_000 };

async function startWithStream(maxBytes: number) {
  const folder = mkdtempSync(join(tmpdir(), 'linkvet-test-'));
  const server = await SharedServer.join(folder, natsRecipe(await findNatsServer(), folder, ''));
  const address = { servers: natsUrl(server.port) };
  const client = await connect(address);
  const watching = new AbortController();
  onTestFinished(async () => {
    watching.abort();
    await server.leave();
    rmSync(folder, { recursive: true });
  });
  const { streams } = await jetstreamManager(client);
  await streams.add({ name: 'NOTES', subjects: ['notes.*'], max_bytes: maxBytes });
  await client.request('notes.first', 'kept');
  await client.close();
  async function countMessages() {
    const reader = await connect({ ...address, reconnect: false });
    const info = (await jetstreamManager(reader)).streams.info('NOTES');
    return (await info.finally(() => reader.close())).state.messages;
  }
  return { folder, server, address, signal: watching.signal, countMessages };
}

test('a server that takes messages is left alone, and the probes store nothing', async () => {
  const { address, signal, countMessages } = await startWithStream(2 ** 20);
  const server = { outage: vi.fn(() => undefined), kill: vi.fn() };
  void restartWhenWedged({ address, server, signal, hasRoom: async () => true }, { everyMs: 1, timeoutMs: 60_000 });
  await expect.poll(() => server.outage.mock.calls.length, EVENTUALLY).toBeGreaterThan(5);
  expect([server.kill.mock.calls, await countMessages()]).toEqual([[], 1]);
});

test('the watch keeps one connection', async () => {
  const { address, signal } = await startWithStream(2 ** 20);
  async function nextClientId() {
    const client = await connect(address);
    const id = client.info!.client_id;
    await client.close();
    return id;
  }
  const server = { outage: vi.fn(() => undefined), kill: vi.fn() };
  const before = await nextClientId();
  void restartWhenWedged({ address, server, signal, hasRoom: async () => true }, { everyMs: 1, timeoutMs: 60_000 });
  await expect.poll(() => server.outage.mock.calls.length, EVENTUALLY).toBeGreaterThan(5);
  expect(await nextClientId()).toBe(before + 2);
});

test('a wedged server is started again once there is room, and opens a stream that is larger than the disk', async () => {
  const { folder, server, address, signal, countMessages } = await startWithStream(2 ** 48);
  const { pid } = processesIn(folder).find(({ command }) => /^\S+\/nats-server /.test(command))!;
  process.kill(pid, 'SIGSTOP');
  let isFull = true;
  const reports: string[] = [];
  const ended = new AbortController();
  const watched = { outage: () => server.outage(), kill: () => (server.kill(), ended.abort()) };
  const watching = restartWhenWedged(
    {
      address,
      server: watched,
      signal: AbortSignal.any([signal, ended.signal]),
      hasRoom: async () => !isFull,
      report: (message) => reports.push(message),
    },
    { everyMs: 1, timeoutMs: 50 },
  );
  await expect.poll(() => reports, EVENTUALLY).toEqual([expect.stringMatching(/once its disk has room/)]);
  isFull = false;
  await watching;
  await expect.poll(countMessages, EVENTUALLY).toBe(1);
});
