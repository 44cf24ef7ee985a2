import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { dpidOf, Network } from '@linkvet/lab';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually, lacksOpenVswitch, Trial } from '../harness/index.ts';

const [TWIN, OTHER_TWIN] = ['0001000000000005', 'ffff000000000005'];
const network = new Network();
const parallel = [network.addCable(1, 2), network.addCable(1, 2)] as const;
const hairpin = network.addCable(2, 2);
network.addCable(2, TWIN);
network.addCable({ dpid: TWIN, port: 65_279 }, { dpid: OTHER_TWIN, port: 40_000 });
const movable = network.addCable(1, 3);
const sparePort = network.addSparePort(2);
const [lossy, loaded] = [
  network.addCable(3, TWIN, { plugged: false }),
  network.addCable(3, OTHER_TWIN, { plugged: false }),
];
const [mirror, agent] = [network.addHost(1), network.addHost(3)];

// One network lives through all of these in turn, as a real one would.
describe.skipIf(lacksOpenVswitch)('an honest network on Open vSwitch', () => {
  let trial: Trial;
  const everReal = new Set<string>();

  beforeAll(async () => {
    trial = await Trial.start(network, { flags: ['--sweep-interval', '500ms'] });
    await trial.lab.hosts.reflect(mirror, { durationMs: 600_000 });
    await trial.lab.hosts.runLldpAgent(agent, { durationMs: 600_000 });
  });
  afterAll(() => trial.close());
  afterEach(async ({ task }) => {
    if (task.name.startsWith('leaves a log')) return;
    await trial.expectUnharmed();
    for (const link of trial.lab.links()) everReal.add(link);
    expect([await trial.api.alerts(), await trial.api.blocks()]).toEqual([[], []]);
  });

  async function withoutFlaps(change: () => Promise<unknown>) {
    const [shut, before] = [trial.lab.timesShut(), await attempts()];
    await change();
    await eventually(async () => expect((await attempts()).filter((attempt) => before.includes(attempt))).toEqual([]));
    await trial.settle();
    expect(trial.lab.timesShut()).toBe(shut);
  }

  const attempts = () =>
    Promise.all(trial.lab.links().map(async (link) => (await trial.api.get(`/v1/links/${link}`)).attempt));

  it('comes up with parallel links, a hairpin, twin dpids, high ports, a mirror and an LLDP agent', async () => {
    await trial.settle();
    expect((await trial.api.links()).map(({ id }) => id).sort()).toEqual(trial.lab.links());
    await eventually(async () => expect(await trial.api.list('neighbours')).toMatchObject([agent.port]));
  });

  it('follows a cable that is moved, and moved back', async () => {
    const original = trial.lab.linkOf(movable);
    await trial.lab.move(movable, movable.a, sparePort);
    await trial.settle();
    everReal.add(trial.lab.linkOf(movable));
    await trial.reaches(original, 'down');
    await trial.lab.move(movable, sparePort, movable.a);
  });

  it('survives the reboot of a switch', async () => {
    const rebooting = trial.lab.reboot(2, { downMs: 500 });
    await trial.reaches(trial.lab.linkOf(hairpin), 'down');
    await rebooting;
  });

  it('is not flapped when all switches reconnect', () =>
    withoutFlaps(async () => {
      await trial.lab.disconnect();
      await eventually(async () => expect(await trial.api.verified()).toEqual([]));
      await trial.lab.connect(trial.linkvet.openflow);
    }));

  it.each(['SIGTERM', 'SIGKILL'] as const)('is not flapped by a restart after %s', (signal) =>
    withoutFlaps(async () => {
      await trial.linkvet.stop(signal);
      await trial.linkvet.up(['--sweep-interval', '500ms']);
    }),
  );

  it('keeps every link through a rotation of the key', async () => {
    const before = await attempts();
    await trial.linkvet.cli('keys', 'rotate');
    await sleep(1_500);
    expect(await attempts()).toEqual(before);
  });

  it('verifies and keeps a link that loses a fifth of its frames', async () => {
    await trial.lab.setLoss(lossy, 0.2);
    await trial.lab.plug(lossy);
    await trial.settle();
    const before = await attempts();
    await sleep(3_000);
    expect(await attempts()).toEqual(before);
    await trial.lab.setLoss(lossy, 0);
  });

  it('verifies a link while every core is busy', async () => {
    const spin = 'const end = Date.now() + 90_000; while (Date.now() < end);';
    const spinners = Array.from({ length: 2 * availableParallelism() }, () => new Worker(spin, { eval: true }));
    try {
      await trial.lab.plug(loaded);
      await trial.settle();
    } finally {
      await Promise.all(spinners.map((spinner) => spinner.terminate()));
    }
  });

  it('withdraws a link that goes silent, and takes it back', async () => {
    const link = trial.lab.linkOf(parallel[0]);
    await trial.lab.cutSilently(parallel[0]);
    await trial.reaches(link, 'down');
    await trial.lab.mend(parallel[0]);
  });

  it('verifies a link under BFD, and withdraws it when BFD fails', async () => {
    const link = trial.lab.linkOf(parallel[1]);
    await trial.lab.enableBfd(parallel[1], { intervalMs: 300 });
    await sleep(2_500);
    await trial.settle();
    await trial.lab.cutSilently(parallel[1]);
    await eventually(async () =>
      expect(await trial.api.get(`/v1/links/${link}`)).toMatchObject({ state: 'down', code: 'carrier-lost' }),
    );
    await trial.lab.mend(parallel[1]);
    await trial.settle();
    await trial.lab.disableBfd(parallel[1]);
  });

  it('leaves shut a port that someone else shut, also across a reconnect', async () => {
    await trial.lab.shut(movable.b);
    await trial.reaches(trial.lab.linkOf(movable), 'down');
    await trial.lab.disconnect([3]);
    await trial.reaches(trial.lab.linkOf(loaded), 'down');
    await trial.lab.connect(trial.linkvet.openflow, { switches: [3] });
    await trial.reaches(trial.lab.linkOf(loaded), 'verified');
    expect(await trial.lab.isAdminUp(movable.b)).toBe(false);
    await trial.lab.unshut(movable.b);
  });

  it('is left with only the two traps on a switch', () =>
    eventually(async () => {
      expect((await trial.lab.tables.flows(dpidOf(1))).map(({ match }) => match.ethType).sort()).toEqual([
        0x88cc, 0x8942,
      ]);
      expect(await trial.lab.tables.groups(dpidOf(1))).toEqual([]);
    }));

  it('leaves a log that verifies and replays', () => trial.audit([...everReal]));
});
