import { Bus, EVENT_STREAM } from '@linkvet/bus';
import { ALL_PARTITIONS, RULES_VERSION, type Decider } from '@linkvet/decider';
import { DEFAULT_POLICY } from '@linkvet/events';
import { Fabric } from '@linkvet/fabric';
import { startThrowawayNats, type ThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Follower, runDeciders, type RunningDeciders } from './index.ts';
import { partitionBits } from './partition-snapshots.ts';

const DPID = '0000000000000001';

/** Says how many rotations it has been asked for. */
function counter(service: 'arbiter' | 'port-history'): Decider<{ total: number; wakeAt?: number | null }> {
  const say = (message: string) => ({
    type: 'alert.raised' as const,
    data: { verifier: service, dpid: DPID, port: null, link: null, code: 'count', message, offence: null },
  });
  return {
    name: service,
    service,
    on: {
      'rotation.requested': {
        keys: () => ['key'],
        decide: ({ total } = { total: 0 }) => ({ state: { total: total + 1 }, events: [say(String(total + 1))] }),
      },
    },
    wake: (state) => ({ state, events: [say('woken')] }),
  };
}

let nats: ThrowawayNats;
let bus: Bus;
let running: RunningDeciders | undefined;

beforeEach(async () => {
  nats = await startThrowawayNats();
  const provision = { replicas: 1, maxBytes: 2 ** 26 };
  bus = await Bus.connect({ url: nats.url, name: 'test', telemetry: createTelemetry('silent'), provision });
  await setRules(2);
  await ask();
  await saveAsRules2();
});
afterEach(async () => {
  await running?.stop();
  await bus.close(0);
  await nats.close();
});

function setRules(rulesVersion: number): Promise<number> {
  bus.outbox('api').publish({ type: 'policy.set', data: { policy: DEFAULT_POLICY, actor: 'test', rulesVersion } });
  return bus.outbox('api').flushed();
}

function ask(): Promise<number> {
  bus.outbox('api').publish({ type: 'rotation.requested', data: { actor: 'test' } });
  return bus.outbox('api').flushed();
}

/** With a timer that is overdue, and with nothing for `port-history`. */
async function saveAsRules2(): Promise<void> {
  const name = { sequence: await bus.head(), partitionBits: partitionBits(ALL_PARTITIONS) };
  const fabric = { ...new Fabric().snapshot(), policy: DEFAULT_POLICY, rules: undefined };
  const states = [{ decider: 'arbiter', key: 'key', state: { total: 100, wakeAt: 1 } }];
  await bus.snapshots.save({ ...name, owner: 'fabric' }, JSON.stringify({ format: 1, fabric, lanes: [] }));
  await bus.snapshots.save({ ...name, owner: 'arbiter' }, JSON.stringify({ format: 1, states }));
}

async function start(): Promise<void> {
  await running?.stop();
  running = await runDeciders({ bus, deciders: [counter('arbiter'), counter('port-history')] });
  await vi.waitFor(() => expect(running?.isReady()).toBe(true), { timeout: 60_000 });
}

async function expectTotal(total: number): Promise<void> {
  await running!.settled(bus.signal);
  const { fabric } = await running!.follower(bus.signal);
  const said = fabric.notices.alerts().map(({ message, count }) => [message, count]);
  expect(said).toEqual(total === 0 ? [] : [0, 1].map(() => [String(total), total]));
}

it('decides nothing until the upgrade, and then starts afresh, on a trimmed stream too', async () => {
  await bus.admin.streams.purge(EVENT_STREAM, { seq: (await bus.head()) + 1 });
  const warn = vi.spyOn(bus.telemetry.log, 'warn');
  await start();
  await ask();
  await expectTotal(0);
  await start();
  await setRules(RULES_VERSION);
  await ask();
  await expectTotal(1);
  await start();
  await ask();
  await expectTotal(2);
  expect(warn).not.toHaveBeenCalled();
});

it.each([false, true])(
  'is not misled by an older replica that ran past the upgrade (trimmed: %s)',
  async (isTrimmed) => {
    if (isTrimmed) await bus.admin.streams.purge(EVENT_STREAM, { seq: (await bus.head()) + 1 });
    const upgrade = await setRules(RULES_VERSION);
    await ask();
    await saveAsRules2();
    expect((await Follower.open(bus, 'edge', bus.signal)).sequence).toBeLessThan(upgrade);
    await start();
    await ask();
    await expectTotal(2);
  },
);
