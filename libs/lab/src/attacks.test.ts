import { PortState } from '@linkvet/openflow';
import { describe, expect, it } from 'vitest';
import { agentFrame, linear, ryuDiscoveryFrame, type Lab } from './index.ts';
import { BACKENDS, bench, eventually, labelled } from './testing/bench.ts';

async function stage(backend: Lab['kind']) {
  const { lab, controller } = await bench(backend, linear(3));
  const [a, b] = [lab.network.hostOn(1), lab.network.hostOn(3)];
  return { lab, controller, a, b, lldp: agentFrame(a) };
}

function bitsThatDiffer(one: Buffer, other: Buffer): number {
  return one.reduce((bits, byte, index) => bits + (byte ^ other[index]!).toString(2).replaceAll('0', '').length, 0);
}

for (const { backend, canRun } of BACKENDS) {
  describe.runIf(canRun)(`attacks on ${backend}`, () => {
    it('forges, alters and replays discovery frames', async () => {
      const { lab, controller, a, b, lldp } = await stage(backend);
      const forger = lab.network.hostOn(2);
      await lab.attacks.forge(forger, b.port);
      await lab.attacks.alter(a, { intervalMs: 10 });
      await lab.attacks.replay(a, b, { intervalMs: 10 });
      await controller.sendOut(a.port, lldp);
      await eventually(() => {
        expect(controller.framesFrom(forger.port)[0]).toEqual(ryuDiscoveryFrame(forger.mac, b.port));
        expect(controller.framesFrom(b.port).slice(0, 2)).toEqual([lldp, lldp]);
        const [first, second] = controller.framesFrom(a.port);
        expect([bitsThatDiffer(first!, lldp), bitsThatDiffer(first!, second!)]).toEqual([1, 2]);
      });
    });

    it('ends a flood by itself, within its rate', async () => {
      const { lab, controller, a } = await stage(backend);
      const startMs = performance.now();
      const { framesSent } = await (await lab.attacks.flood(a, { perSecond: 1000, durationMs: 200 })).done;
      expect(framesSent).toBeLessThanOrEqual(performance.now() - startMs + 1);
      await eventually(() => expect(controller.framesFrom(a.port).length).toBeGreaterThan(0));
      await expect(lab.attacks.flood(a, { durationMs: Infinity })).rejects.toThrow('durationMs');
    });

    it('relays late, one way and LLDP alone when told to, and stops', async () => {
      const { lab, controller, a, b, lldp } = await stage(backend);
      const relay = await lab.attacks.relay(a, b, { delayMs: 100, oneWay: true, lldpOnly: true });
      await controller.sendOut(b.port, lldp);
      const startMs = performance.now();
      await controller.sendOut(a.port, labelled('plain'), lldp);
      await eventually(() => expect(controller.framesFrom(b.port)).toEqual([lldp]));
      expect(performance.now() - startMs).toBeGreaterThanOrEqual(100);
      expect(await relay.stop()).toEqual({ framesSent: 1 });
    });

    it.each(['relay', 'splice', 'tunnel'] as const)('carries full-size frames both ways in a %s', async (kind) => {
      const { lab, controller, a, b } = await stage(backend);
      const attack = await lab.attacks[kind](a, b);
      for (const [from, to] of [
        [a, b],
        [b, a],
      ] as const) {
        await controller.sendOut(from.port, labelled(from.name, 1514));
        await eventually(() => expect(controller.framesFrom(to.port)).toEqual([labelled(from.name, 1514)]));
      }
      await attack.stop();
      expect(await lab.tables.flows(2)).toHaveLength(1);
      expect(lab.links()).toHaveLength(2);
    });

    it('bounces a link, and relays again afterwards', async () => {
      const { lab, controller, a, b, lldp } = await stage(backend);
      await lab.attacks.relay(a, b, { delayMs: 0.1 });
      await eventually(async () => {
        await lab.attacks.bounce([a, b]);
        expect(controller.heard(1, 'port-status').map(({ desc }) => desc.state)).toContain(PortState.LINK_DOWN);
      });
      await eventually(async () => {
        await controller.sendOut(a.port, lldp);
        expect(controller.framesFrom(b.port)[0]).toEqual(lldp);
      });
    });

    it('mirrors carrier across a splice', async () => {
      const { lab, controller, a, b } = await stage(backend);
      await lab.attacks.splice(a, b, { mirrorCarrier: true });
      await lab.shut(a.port);
      await eventually(() => expect(controller.statusOf(b.port)?.state).toBe(PortState.LINK_DOWN));
      await lab.unshut(a.port);
      await eventually(() => expect(controller.statusOf(b.port)?.state).toBe(PortState.LIVE));
    });

    it('passes frames through a switch, and rewrites its table again', async () => {
      const { lab, controller, lldp } = await stage(backend);
      const { network } = lab;
      const ports = [network.toward(2, 1), network.toward(2, 3)] as const;
      const once = await lab.attacks.passThrough(...ports);
      await controller.sendOut(network.toward(1, 2), lldp);
      await eventually(() => expect(controller.framesFrom(network.toward(3, 2))).toEqual([lldp]));
      await once.stop();
      const again = await lab.attacks.passThrough(...ports, { rewriteEveryMs: 20 });
      await lab.tables.addFlows(2, [{ priority: 7 }]);
      await eventually(async () =>
        expect((await lab.tables.flows(2)).map(({ priority }) => priority)).toEqual([65535, 65535]),
      );
      await again.stop();
      expect(await lab.tables.flows(2)).toEqual([]);
    });
  });
}
