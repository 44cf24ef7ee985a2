import { setTimeout as sleep } from 'node:timers/promises';
import { linkId } from '@linkvet/events';
import { isLldp, linear, portId, type Network } from '@linkvet/lab';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, lacksOpenVswitch, Trial, type TrialOptions } from '../harness/index.ts';

async function start(network: Network, options: TrialOptions) {
  const trial = await Trial.start(network, options);
  onTestFinished(() => trial.close());
  return trial;
}

describe.skipIf(lacksOpenVswitch)('on Open vSwitch', () => {
  it('a live network goes from monitor through adopt to enforce without one port being shut', async () => {
    const network = linear(4);
    const trial = await start(network, { flags: ['--monitor'] });
    const flooder = network.hostOn(1);
    for (const link of trial.lab.links()) {
      await eventually(async () =>
        expect((await trial.reaches(link, 'held')).reasons).toContainEqual(
          expect.objectContaining({ code: 'monitor' }),
        ),
      );
    }
    await (
      await trial.lab.attacks.flood(flooder, { perSecond: 2_000, durationMs: 500 })
    ).done;
    await eventually(async () => expect(await trial.alertsAt(flooder.port)).toEqual(['flood/lldp-flood']));
    expect(await trial.blocked()).toEqual([]);

    await trial.api.post('/v1/inventory/adopt');
    await trial.settle();
    await trial.linkvet.stop();
    await trial.linkvet.up(['--strict']);
    await trial.expectUnharmed();
    expect(trial.lab.timesShut()).toBe(0);
    await trial.audit();
  });

  it('a link that is busy when first seen is verified without a flap', async () => {
    const network = linear(3);
    const busy = network.cableBetween(1, 2);
    const trial = await start(network, { connect: false });
    const traffic = await trial.lab.sendTraffic(busy, { perSecond: 100, frameBytes: 100 });
    await sleep(500);
    await trial.lab.connect(trial.linkvet.openflow);
    await trial.settle();
    expect(await trial.api.link(trial.lab.linkOf(busy))).toMatchObject({
      provenance: 'found-in-place',
      flapped: false,
    });
    expect(trial.lab.timesShut(busy.a) + trial.lab.timesShut(busy.b)).toBe(0);
    await traffic.stop();
    await trial.expectUnharmed();
    await trial.audit();
  });

  it('quiet discovery finds links without sweeping, and drops LLDP outside its windows', async () => {
    const network = linear(4);
    const spare = network.addCable(1, 4, { plugged: false });
    const trial = await start(network, {
      flags: ['--discovery', 'quiet', '--sweep-interval', '200ms'],
      connect: false,
    });
    await trial.lab.connect(trial.linkvet.openflow, { switches: [1, 2] });
    await trial.reaches(trial.lab.linkOf(network.cableBetween(1, 2)), 'verified');
    await sleep(1_000);
    await trial.lab.connect(trial.linkvet.openflow, { switches: [3, 4] });
    await trial.settle();
    await trial.lab.plug(spare);
    await trial.settle();

    await sleep(3_000);
    const capture = await trial.lab.hosts.capture(network.hostOn(1));
    await trial.lab.attacks.forge(network.hostOn(2), spare.a, { durationMs: 1_000 });
    await sleep(1_200);
    expect([capture.frames.filter(isLldp), await trial.api.alerts()]).toEqual([[], []]);
    await trial.audit();
  });

  it('an indirect link through a legacy switch is verified by the inventory, and a quarantine expires', async () => {
    const network = linear(2);
    network.addSwitch(9, { unmanaged: { passesLldp: false } });
    const indirect = linkId(network.addCable(1, 9).a, network.addCable(2, 9).a);
    const trial = await start(network, { connect: false });
    await trial.linkvet.stop();
    await trial.linkvet.up([
      '--inventory',
      await trial.writeInventory([indirect], 'indirect'),
      '--block',
      'port',
      '--block-duration',
      '3s',
    ]);
    await trial.lab.connect(trial.linkvet.openflow);
    await trial.settle([indirect]);

    const { port } = network.hostOn(1);
    const quarantines = async () => (await trial.lab.tables.flows(1)).filter(({ match }) => match.inPort === port.port);
    await trial.lab.attacks.flood(network.hostOn(1), { perSecond: 2_000, durationMs: 300 });
    await eventually(async () => {
      expect(await trial.blocked()).toEqual([portId(port)]);
      expect((await quarantines()).map(({ match, instructions }) => [match, instructions])).toEqual([
        [{ inPort: port.port }, []],
      ]);
    });
    await eventually(async () => expect([await trial.blocked(), await quarantines()]).toEqual([[], []]));
    await trial.audit([...trial.lab.links(), indirect]);
  });
});
