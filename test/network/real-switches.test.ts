import type { Cable, Quirks } from '@linkvet/lab';
import { output, Port } from '@linkvet/openflow';
import { expect } from 'vitest';
import { describeIslands, type Island, type Scenario } from '../harness/islands.ts';

/** Two links between switches that all have the quirks: one is found in place, the other is plugged in later. */
async function foundAndNew(island: Island, quirks: Quirks): Promise<[Cable, Cable]> {
  const between = (plugged: boolean) => island.cable(island.switch(quirks), island.switch(quirks), { plugged });
  const [found, added] = [between(true), between(false)];
  await (await island.start()).plug(added);
  return [found, added];
}

const verifiedDespite =
  (quirks: Quirks): Scenario =>
  async (island) =>
    island.staysVerified(await foundAndNew(island, quirks));

const inUse =
  (quirks: Quirks, perSecond: number): Scenario =>
  async (island) => {
    const cable = island.cable(island.switch(quirks), island.switch(quirks));
    island.flapsAllowed = 0;
    await island.start((lab) => lab.equipment.loadCable(cable, perSecond));
    await island.verifiedAs(cable, 'found-in-place');
    await island.staysVerified([cable]);
  };

const rateLimited =
  (isListed: boolean): Scenario =>
  async (island) => {
    const quirks = { packetInLimit: { perSecond: 100, burst: 25 } };
    const cable = island.cable(island.switch(quirks), island.switch(quirks));
    const sides = [cable.a, cable.b].map((trunk) => ({ trunk, host: island.host(trunk.dpid) }));
    const lab = await island.start(async () => {
      if (!isListed) return;
      island.flapsAllowed = 0;
      await island.trial.linkvet.cli('inventory', 'import', await island.trial.writeInventory([island.idOf(cable)]));
    });
    await island.verifiedAs(cable, isListed ? 'listed' : 'found-in-place');
    const copying = (from: number, to: number) => ({
      priority: 10,
      match: { inPort: from },
      instructions: [{ type: 'apply-actions' as const, actions: [output(to), output(Port.CONTROLLER)] }],
    });
    // The broadcasts share a queue with the discovery frames that arrive on the trunk.
    await island.staysVerified([cable], 16, async () => {
      for (const { trunk, host } of sides) {
        await lab.tables.addFlows(trunk.dpid, [
          copying(host.port.port, trunk.port),
          copying(trunk.port, host.port.port),
        ]);
        await lab.hosts.stream(host, { perSecond: 500, durationMs: 10_000 });
      }
    });
  };

const sendsNothing =
  (quirks: Quirks): Scenario =>
  async (island) => {
    const cable = island.cable(island.switch(quirks));
    await island.start();
    await island.reaches(cable, 'held');
    const { label } = await island.trial.api.get(`/v1/switches/${cable.a.dpid}`);
    await island.until(async () => {
      const { findings } = (await island.trial.linkvet.cli('doctor')).json;
      expect(findings).toContainEqual(
        expect.objectContaining({ subject: `switch ${label}`, message: expect.stringMatching(/packet-out/i) }),
      );
    });
  };

describeIslands('switches that are not Open vSwitch', {
  'a slow control channel with jitter': verifiedDespite({ controlDelay: { ms: 10, jitterMs: 3 } }),
  'slow Packet-Ins': verifiedDespite({ packetInMs: { least: 1, most: 10 } }),
  'lost Packet-Ins': verifiedDespite({ packetInLossShare: 0.1 }),
  'some spoiled Packet-Ins': verifiedDespite({ packetInSpoilShare: 0.1 }),
  'Packet-Ins of 128 bytes': verifiedDespite({ packetInMaxBytes: 128 }),
  'slow Packet-Outs': verifiedDespite({ packetOutMs: 1 }),
  'counters that are refreshed every 2 s': verifiedDespite({ counterRefreshMs: 2_000 }),
  'no DEC_NW_TTL': verifiedDespite({ refusesDecTtl: true }),
  'rules only from table 100 on, which linkvet finds by itself': verifiedDespite({ firstTable: 100 }),
  'no report of a port that comes up': verifiedDespite({ neverReportsPortUp: true }),

  'a link in use is not flapped although Packet-Outs are slow': inUse({ packetOutMs: 1 }, 1_000),
  'a link in use is not flapped although counters are stale': inUse({ counterRefreshMs: 2_000 }, 100),

  'a Packet-In rate limit withdraws no verified link': rateLimited(false),
  'a Packet-In rate limit withdraws no listed link': rateLimited(true),

  'refused Packet-Outs hold the link, and doctor names the cause': sendsNothing({ refusesPacketOut: true }),
  'dropped Packet-Outs hold the link, and doctor names the cause': sendsNothing({ dropsPacketOut: true }),

  async 'Packet-Ins that are too short to read hold the link'(island) {
    const cable = island.cable(island.switch({ packetInMaxBytes: 64 }));
    await island.start();
    await island.reaches(cable, 'held');
  },

  async 'a switch that spoils every Packet-In is not taken for a forger'(island) {
    const cable = island.cable(island.switch({ packetInSpoilShare: 1 }));
    await island.start();
    // Now and then the spoiled byte is one that does not matter.
    await island.reaches(cable, ['held', 'verified']);
    await island.sweeps(10);
  },

  async 'without set-field, a link that is not verified is held for want of a latency probe'(island) {
    for (const cable of await foundAndNew(island, { refusesSetField: true })) {
      if ((await island.reaches(cable, ['held', 'verified'])).state === 'verified') continue;
      const { reasons } = await island.trial.api.get(`/v1/links/${island.idOf(cable)}`);
      expect(reasons).toContainEqual(expect.objectContaining({ verifier: 'latency' }));
    }
  },

  async 'with Port-Mods refused, a link found in place is verified and a new one is held'(island) {
    const [found, added] = await foundAndNew(island, { refusesPortMod: true });
    await island.verifiedAs(found, 'found-in-place');
    await island.reaches(added, 'held', 'cannot-flap');
  },

  async 'a new link is flapped at the one end that can be shut'(island) {
    const cable = island.cable(island.switch({ refusesPortMod: true }), island.switch(), { plugged: false });
    await (await island.start()).plug(cable);
    await island.verifiedAs(cable, 'new');
    expect(island.lab.timesShut(cable.b)).toBe(1);
  },
});
