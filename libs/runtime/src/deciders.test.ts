import { Bus, EVENT_STREAM, randomId, readMessages, subjects } from '@linkvet/bus';
import type { Decider } from '@linkvet/decider';
import { stamp, type Draft, type Event } from '@linkvet/events';
import { startThrowawayNats, type ThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Follower, runDeciders, trimBus, type RunningDeciders } from './index.ts';

const DPID = '0000000000000001';
const PORTS = Array.from({ length: 40 }, (_, index) => index + 1);
const PATIENCE = { timeout: 60_000 };

function counted(port: number, received = 1): Draft<'frames.counted'> {
  return {
    type: 'frames.counted',
    data: { entered: { dpid: DPID, port }, received, expected: 0, shed: 0, roundMs: 1 },
  };
}

function said(port: string, message: string): Draft[] {
  return [
    {
      type: 'alert.raised',
      data: { verifier: 'arbiter', dpid: DPID, port: Number(port), link: null, code: 'count', message, offence: null },
    },
  ];
}

/** Says each port's running total. A count of 0 asks to be woken, and one of 13 breaks it. */
const adder: Decider<{ total: number; wakeAt?: number | null }> = {
  name: 'adder',
  service: 'arbiter',
  on: {
    'frames.counted': {
      keys: ({ data }) => [String(data.entered.port)],
      decide(state, { data, at }, { key }) {
        if (data.received === 13) throw new Error('unlucky');
        const total = (state?.total ?? 0) + data.received;
        return { state: { total, wakeAt: data.received === 0 ? at + 500 : null }, events: said(key, String(total)) };
      },
    },
  },
  wake: (state, { key }) => ({ state, events: said(key, 'woken') }),
};

describe('the runtime on real NATS', () => {
  let nats: ThrowawayNats;
  let bus: Bus;
  let seen: Event<'alert.raised'>[];
  let cleanUps: (() => unknown)[];

  async function connect(maxBytes = 2 ** 26): Promise<Bus> {
    const connected = await Bus.connect({
      url: nats.url,
      name: 'test',
      telemetry: createTelemetry('silent'),
      provision: { replicas: 1, maxBytes },
    });
    cleanUps.push(() => connected.close(0));
    return connected;
  }

  async function replica(replicaOf?: string, maxBytes?: number): Promise<RunningDeciders & { bus: Bus }> {
    const own = await connect(maxBytes);
    const running = await runDeciders({ bus: own, deciders: [adder], replicaOf });
    cleanUps.push(() => running.stop());
    await vi.waitFor(() => expect(running.isReady()).toBe(true), PATIENCE);
    return { ...running, bus: own };
  }

  const saidOf = (port: number) => seen.filter(({ data }) => data.port === port).map(({ data }) => data.message);
  const countAll = () => PORTS.forEach((port) => bus.outbox('edge').publish(counted(port)));
  const expectAll = (totals: string[]) =>
    vi.waitFor(() => expect(PORTS.map(saidOf)).toEqual(PORTS.map(() => totals)), PATIENCE);

  beforeEach(async () => {
    [nats, seen, cleanUps] = [await startThrowawayNats(), [], []];
    bus = await connect();
    const follower = await Follower.open(bus, 'test', bus.signal);
    void follower.follow({ onEvent: (event) => event.type === 'alert.raised' && seen.push(event) }, bus.signal);
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
    await nats.close();
  });

  it('delivers each output once although two replicas both own every partition', async () => {
    await Promise.all([replica(), replica()]);
    for (let round = 0; round < 3; round++) countAll();
    await expectAll(['1', '2', '3']);
  });

  it('lets another service hear the types that it asks for through their reader, until it leaves', async () => {
    const follower = await (await replica()).follower(bus.signal);
    const heard: [type: string, alertsInFabric: number][] = [];
    const leave = follower.join({
      types: ['events.shed'],
      onEvent: ({ type }) => heard.push([type, follower.fabric.notices.alerts().length]),
    });
    bus.outbox('edge').publish({ type: 'events.shed', data: { counts: {} } });
    bus.outbox('edge').publish(counted(1));
    await vi.waitFor(() => expect(heard).toHaveLength(2), PATIENCE);
    leave();
    bus.outbox('edge').publish(counted(2));
    await vi.waitFor(() => expect(follower.fabric.notices.alerts()).toHaveLength(2), PATIENCE);
    expect(heard).toEqual([
      ['events.shed', 0],
      ['alert.raised', 1],
    ]);
  });

  it('carries state through a join and a leave', async () => {
    const first = await replica('arbiter');
    countAll();
    await expectAll(['1']);
    await replica('arbiter');
    countAll();
    await first.stop();
    countAll();
    await expectAll(['1', '2', '3']);
  });

  it('sets aside what is invalid, forged or breaks a decider, and goes on', async () => {
    const running = await replica();
    const forged = stamp(counted(1, 100), randomId(), 'edge', null);
    const invalid = { ...forged, data: { ...forged.data, received: -1 } };
    await bus.jetStream.publish(
      subjects.events('edge'),
      `rubbish\nframes.counted x 1 0 {]\nframes.counted x 2 0 ${JSON.stringify(invalid)}`,
    );
    await bus.jetStream.publish(subjects.events('latency'), `frames.counted x 1 0 ${JSON.stringify(forged)}`);
    for (const received of [13, 2]) bus.outbox('edge').publish(counted(1, received));
    await vi.waitFor(() => expect(saidOf(1)).toEqual(['2']), PATIENCE);
    expect((await running.bus.telemetry.metrics.setAside.get()).values).toMatchObject([{ value: 5 }]);
  });

  it('fires a timer that was set before a restart, once', async () => {
    const first = await replica();
    bus.outbox('edge').publish(counted(1, 0));
    await vi.waitFor(() => expect(saidOf(1)).toContain('0'), PATIENCE);
    await first.stop();
    await Promise.all([replica(), replica()]);
    await vi.waitFor(() => expect(saidOf(1)).toContain('woken'), PATIENCE);
    bus.outbox('edge').publish(counted(1));
    await vi.waitFor(() => expect(saidOf(1)).toEqual(['0', 'woken', '1']), PATIENCE);
  });

  it('loses nothing that is published while NATS is down', async () => {
    await replica();
    countAll();
    await nats.nodes[0]!.kill();
    countAll();
    await nats.nodes[0]!.start();
    await expectAll(['1', '2']);
  });

  it('saves snapshots often enough that a small stream can be trimmed before it fills', async () => {
    await replica(undefined, 2 ** 18);
    const totals = Array.from({ length: 20 }, (_, index) => String(index + 1));
    for (const rounds of totals.keys()) {
      countAll();
      await expectAll(totals.slice(0, rounds + 1));
      await trimBus(bus, await bus.head());
    }
    expect((await bus.admin.streams.info(EVENT_STREAM)).state.first_seq).toBeGreaterThan(1);
  });

  it('trims the stream, never past what is recorded, and recovers from the snapshots that are left', async () => {
    const firstSequence = async () => (await bus.admin.streams.info(EVENT_STREAM)).state.first_seq;
    const totals = ['1', '2', '3'];
    for (const rounds of [1, 2, 3]) {
      const running = await replica();
      countAll();
      await expectAll(totals.slice(0, rounds));
      await running.stop();
    }
    await connect(2 * (await bus.admin.streams.info(EVENT_STREAM)).state.bytes);
    await trimBus(bus, 0);
    expect(await firstSequence()).toBe(1);
    await trimBus(bus, await bus.head());
    expect(await firstSequence()).toBeGreaterThan(1);
    await expect(readMessages(bus, 0, bus.signal).next()).rejects.toThrow('trimmed');

    await replica();
    countAll();
    await expectAll([...totals, '4']);
  });
});
