import { setTimeout as sleep } from 'node:timers/promises';
import { randomGraph, seededRandom, type Cable, type Host, type Lab } from '@linkvet/lab';
import { it, onTestFinished } from 'vitest';
import { Trial } from '../harness/index.ts';

/** `SEEDS=17` repeats one run; `SEEDS=1-200` looks for failures. */
const [firstSeed = 1, lastSeed = firstSeed] = (process.env.SEEDS ?? '1-3').split('-').map(Number);
const SEEDS = Array.from({ length: lastSeed - firstSeed + 1 }, (_, index) => firstSeed + index);
const STEPS = 40;

interface Stage {
  lab: Lab;
  openflow: string;
  pause(): Promise<void>;
  cable(): Cable;
  dpid(): string;
  /** Each host attacks once. */
  host(): Host;
}

const FAULTS: ((stage: Stage) => Promise<unknown>)[] = [
  async ({ lab, cable, pause }, chosen = cable()) =>
    lab
      .unplug(chosen)
      .then(pause)
      .then(() => lab.plug(chosen)),
  async ({ lab, cable, pause }, chosen = cable()) =>
    lab
      .cutSilently(chosen)
      .then(pause)
      .then(() => lab.mend(chosen)),
  async ({ lab, cable, pause }, chosen = cable()) =>
    lab
      .shut(chosen.a)
      .then(pause)
      .then(() => lab.unshut(chosen.a)),
  ({ lab, cable }) => lab.setLoss(cable(), 0.1),
  ({ lab, dpid }) => lab.reboot(dpid(), { downMs: 50 }),
  async ({ lab, dpid, pause, openflow }, switches = [dpid()]) =>
    lab
      .disconnect(switches)
      .then(pause)
      .then(() => lab.connect(openflow, { switches })),
  ({ lab, dpid }) => lab.tables.replaceFlows(dpid(), []),
];

const ATTACKS: ((stage: Stage) => Promise<unknown>)[] = [
  ({ lab, host, cable }) => lab.attacks.forge(host(), cable().a),
  ({ lab, host }) => lab.attacks.alter(host()),
  ({ lab, host }) => lab.attacks.replay(host(), host()),
  ({ lab, host }) => lab.attacks.flood(host(), { perSecond: 3_000, durationMs: 500 }),
  ({ lab, host }) => lab.attacks.relay(host(), host(), { oneWay: true }),
  ({ lab, host }) => lab.attacks.relay(host(), host(), { delayMs: 2 }),
  ({ lab, host }) => lab.attacks.relay(host(), host(), { lldpOnly: true, mirrorCarrier: true }),
  ({ lab, host }) => lab.attacks.splice(host(), host()),
];

it.each(SEEDS)('no fake link is ever verified, and every real link is in the end (seed %i)', async (seed) => {
  const random = seededRandom(seed);
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)]!;
  const switches = 4 + Math.floor(random() * 12);
  const network = randomGraph({ switches, links: switches + Math.floor(random() * 20), hosts: 2 * STEPS, seed });
  const flags = ['--sweep-interval', '300ms', '--flap-timeout', '300ms'];
  const trial = await Trial.start(network, { backend: 'simulator', seed, flags });
  onTestFinished(() => trial.close());

  const idleHosts = [...network.hosts];
  const stage: Stage = {
    lab: trial.lab,
    openflow: trial.linkvet.openflow,
    pause: () => sleep(random() * 200),
    cable: () => pick(network.cables),
    dpid: () => pick([...network.switches.keys()]),
    host: () => idleHosts.pop()!,
  };
  for (let step = 0; step < STEPS; step++) {
    await pick(random() < 0.7 ? FAULTS : ATTACKS)(stage);
    await sleep(random() * 50);
  }
  await trial.expectUnharmed();
  await sleep(1_500);
  await trial.audit();
});
