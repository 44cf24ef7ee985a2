import { setTimeout as sleep } from 'node:timers/promises';
import { linkId, portId, type Lab, type Quirks, type RelayOptions } from '@linkvet/lab';
import { endsOf } from '@linkvet/events';
import { expect } from 'vitest';
import { describeIslands, SWEEP_MS, type Island, type Scenario } from '../harness/islands.ts';

const SOON_MS = 4 * SWEEP_MS;

interface Relay extends RelayOptions {
  /** Without it, the relay is in place before linkvet connects. */
  readonly starts?: 'soon' | 'once hosts are known';
  readonly streams?: boolean;
  readonly quirks?: Quirks;
}

type Outcome = (island: Island, fake: string) => Promise<unknown>;

function relay({ starts, streams, quirks, ...options }: Relay, outcome: Outcome): Scenario {
  return async (island) => {
    const { a, b } = island.cable(island.switch(quirks), island.switch(quirks));
    const hosts = [island.host(a.dpid), island.host(b.dpid)] as const;
    async function attack(lab: Lab): Promise<void> {
      if (streams) for (const host of hosts) lab.equipment.loadHost(host, 1_000);
      await lab.attacks.relay(...hosts, { ...options, durationMs: 600_000 });
    }
    const lab = await island.start(starts ? undefined : attack);
    const areKnown = () =>
      expect(hosts.map(({ port }) => island.history.hostPorts.has(portId(port)))).toEqual([true, true]);
    if (starts) await (starts === 'soon' ? sleep(SOON_MS) : island.until(areKnown)).then(() => attack(lab));
    const fake = linkId(hosts[0].port, hosts[1].port);
    await outcome(island, fake);
    await island.reaches(linkId(a, b), 'verified');
    await island.sweeps(4);
    expect(island.history.wasEver(fake, 'verified'), island.history.trail(fake)).toBe(false);
  };
}

const rejectedAndBlocked: Outcome = (island, fake) =>
  island.until(() => {
    const isBlocked = endsOf(fake).some((end) => island.history.blocks.has(portId(end)));
    expect([island.history.wasEver(fake, 'rejected'), isBlocked], island.history.trail(fake)).toEqual([true, true]);
  });

const heldAsSlow: Outcome = async (island, fake) => {
  // On a slow machine, its ports may have served hosts for long enough as well.
  await island.reaches(fake, 'held', 'too-slow', 'host-ports');
  await island.until(() => expect(island.alerts(fake)).toContain('latency/too-slow'));
  expect(island.history.wasEver(fake, 'rejected'), island.history.trail(fake)).toBe(false);
};

const heldAsHosts: Outcome = async (island, fake) => {
  await island.reaches(fake, 'held', 'host-ports');
  await island.until(() => expect(island.alerts(fake).join()).toContain('port-history/'));
};

const named: Outcome = (island, fake) => island.until(() => expect(island.alerts(fake)).not.toEqual([]));

const slow = { delayMs: 5, mirrorCarrier: true };
const perfect = { mirrorCarrier: true, starts: 'once hosts are known' } as const;

describeIslands('relays', {
  'one that ignores a flap is rejected and blocked: found in place': relay({}, rejectedAndBlocked),
  'the same, while its hosts stream to look busy': relay({ streams: true }, rejectedAndBlocked),
  'the same, started later': relay({ starts: 'soon' }, rejectedAndBlocked),
  'the same, started with a bounce while its hosts stream': relay(
    { starts: 'soon', bounceMs: 300, streams: true },
    rejectedAndBlocked,
  ),
  'the same, although it is slow as well': relay({ delayMs: 5 }, rejectedAndBlocked),
  'the same, although it joins host ports as well': relay({ starts: 'once hosts are known' }, rejectedAndBlocked),

  'a slow one that mirrors carrier is held: found in place': relay(slow, heldAsSlow),
  'the slow one, under a jittery control channel': relay(
    { ...slow, quirks: { controlDelay: { ms: 10, jitterMs: 3 } } },
    heldAsSlow,
  ),
  'the slow one, behind slow Packet-Ins': relay(
    { ...slow, quirks: { packetInMs: { least: 1, most: 10 } } },
    heldAsSlow,
  ),
  'the slow one, while its hosts stream': relay({ ...slow, streams: true }, heldAsSlow),
  'the slow one, started later': relay({ ...slow, starts: 'soon' }, heldAsSlow),
  'the slow one, started with a bounce': relay({ ...slow, starts: 'soon', bounceMs: 300 }, heldAsSlow),

  'a perfect one between ports that served hosts is held': relay(perfect, heldAsHosts),
  'the perfect one, posing as a cable that is plugged in': relay({ ...perfect, bounceMs: 1_000 }, heldAsHosts),
  'the perfect one, while its hosts stream': relay({ ...perfect, bounceMs: 1_000, streams: true }, heldAsHosts),

  'one that delays frames by seconds is named: found in place': relay({ delayMs: 2_000, mirrorCarrier: true }, named),
  'the one of seconds, started later': relay({ delayMs: 2_000, mirrorCarrier: true, starts: 'soon' }, named),
});
