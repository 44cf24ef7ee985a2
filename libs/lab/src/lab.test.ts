import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TLSSocket } from 'node:tls';
import { output, Port, PortConfig, PortState } from '@linkvet/openflow';
import { describe, expect, it, onTestFinished } from 'vitest';
import { agentFrame, dpidOf, linear, linkId, Network, startLab } from './index.ts';
import { apply, BACKENDS, bench, eventually, labelled, listen } from './testing/bench.ts';
import { TestController } from './testing/controller.ts';

const UP = { config: 0, state: PortState.LIVE };
const NO_CARRIER = { config: 0, state: PortState.LINK_DOWN };

for (const { backend, canRun } of BACKENDS) {
  describe.runIf(canRun)(`the lab on ${backend}`, () => {
    it('carries frames over the cables that it lists, and over no others', async () => {
      const network = new Network();
      const twin = 0xffff000000000001n;
      const cables = [
        network.addCable(1, twin),
        network.addCable({ dpid: dpidOf(1), port: 65_000 }, twin),
        network.addCable(1, 1),
      ];
      const spare = network.addCable(1, twin, { plugged: false });
      const { lab, controller } = await bench(backend, network);
      expect(lab.links()).toEqual(cables.map(({ a, b }) => linkId(a, b)).sort());
      expect(await controller.describe(spare.b)).toMatchObject({ ...NO_CARRIER, name: network.portName(spare.b) });

      await controller.sendOut(spare.a, labelled('lost'));
      for (const { a, b } of cables) {
        await controller.sendOut(a, labelled(linkId(a, b), 1514));
        await eventually(() => expect(controller.framesFrom(b)).toEqual([labelled(linkId(a, b), 1514)]));
      }
      await lab.plug(spare);
      await eventually(() => expect([spare.a, spare.b].map((end) => controller.statusOf(end))).toMatchObject([UP, UP]));
      await controller.sendOut(spare.a, labelled('plugged'));
      await eventually(() => expect(controller.framesFrom(spare.b)).toEqual([labelled('plugged')]));
      expect(lab.links()).toContain(lab.linkOf(spare));

      await lab.unplug(spare);
      await eventually(() =>
        expect([spare.a, spare.b].map((end) => controller.statusOf(end))).toMatchObject([NO_CARRIER, NO_CARRIER]),
      );
      expect(lab.links()).toHaveLength(3);
      expect(lab.timesShut()).toBe(0);
    });

    it('takes the far end down when a port is shut, and counts each time', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const { a, b } = lab.network.cableBetween(1, 2);
      const { mac } = (await controller.describe(a))!;
      const down = PortConfig.PORT_DOWN;
      await controller.ask(1, { type: 'port-mod', port: a.port, mac, config: down, mask: down, advertise: 0 });
      await eventually(() => expect(controller.statusOf(b)).toMatchObject(NO_CARRIER));
      expect([await lab.isAdminUp(a), await lab.isAdminUp(b)]).toEqual([false, true]);
      await lab.unshut(a);
      await eventually(() => expect(controller.statusOf(b)).toMatchObject(UP));
      await lab.shut(a);
      await eventually(() => expect(controller.statusOf(a)?.config).toBe(down));
      await eventually(() => expect([lab.timesShut(a), lab.timesShut(b)]).toEqual([2, 0]));
    });

    it('moves a cable to another switch and back', async () => {
      const network = linear(3);
      const cable = network.cableBetween(1, 2);
      const spare = network.addSparePort(3);
      const { lab, controller } = await bench(backend, network);
      for (const [from, to] of [
        [cable.b, spare],
        [spare, cable.b],
      ] as const) {
        await lab.move(cable, from, to);
        expect(lab.links()).toContain(linkId(cable.a, to));
        await eventually(async () =>
          expect([await controller.describe(from), await controller.describe(to)]).toMatchObject([NO_CARRIER, UP]),
        );
        await controller.sendOut(cable.a, labelled('moved'));
        await eventually(() => expect(controller.framesFrom(to)).toEqual([labelled('moved')]));
      }
      expect(lab.timesShut()).toBe(0);
      await expect(lab.move(cable, cable.a, network.hostOn(1).port)).rejects.toThrow('not a spare port');
    });

    it('gives each switch its own controllers, and keeps flows without any', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const second = await listen();
      const session = controller.sessions.get(dpidOf(2));
      await lab.connect([controller.address, second.address], { switches: [2] });
      await eventually(() => expect([...second.sessions.keys()]).toEqual([dpidOf(2)]));
      expect(controller.sessions.get(dpidOf(2))).toBe(session);
      const { a, b } = lab.network.cableBetween(1, 2);
      await controller.sendOut(a, labelled('both'));
      await eventually(() => expect([...controller.framesFrom(b), ...second.framesFrom(b)]).toHaveLength(2));
      await lab.disconnect();
      await eventually(() => expect(controller.sessions.size + second.sessions.size).toBe(0));
      expect(await lab.tables.flows(2)).toHaveLength(1);
    });

    it('comes back to a controller that restarts', async () => {
      const lab = await startLab(linear(1), { backend });
      onTestFinished(() => lab.close());
      const first = await TestController.listen();
      const { port } = first;
      await lab.connect(first.address);
      await eventually(() => expect(first.sessions.size).toBe(1));
      await first.close();
      const second = await listen({ port });
      await eventually(() => expect(second.sessions.size).toBe(1));
    });

    it('shows its certificate to a TLS controller', async () => {
      const folder = mkdtempSync(join(tmpdir(), 'lab-tls-'));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      const [keyFile, certificateFile] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
      const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab'.split(' ');
      execFileSync('openssl', [...request, '-keyout', keyFile, '-out', certificateFile], { stdio: 'ignore' });
      const cert = readFileSync(certificateFile);
      const controller = await listen({ tls: { key: readFileSync(keyFile), cert, ca: cert, requestCert: true } });
      const lab = await startLab(linear(1), {
        backend,
        tls: { keyFile, certificateFile, authorityFile: certificateFile },
      });
      onTestFinished(() => lab.close());
      await lab.connect(`ssl:${controller.address}`);
      await eventually(() => expect(controller.sessions.size).toBe(1));
      expect((controller.sessions.get(dpidOf(1))!.socket as TLSSocket).getPeerCertificate().subject.CN).toBe('lab');
    });

    it('loses flows, groups and carrier in a reboot', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const { a, b } = lab.network.cableBetween(1, 2);
      await lab.tables.addGroup(2, { groupId: 1, groupType: 'all', buckets: [] });
      expect(await lab.tables.groups(2)).toHaveLength(1);
      await lab.reboot(2);
      expect([await lab.tables.flows(2), await lab.tables.groups(2)]).toEqual([[], []]);
      await eventually(() => expect(controller.statusOf(a)).toMatchObject(UP));
      expect(controller.heard(1, 'port-status').some(({ desc }) => desc.state & PortState.LINK_DOWN)).toBe(true);
      await eventually(() => controller.sendOut(b, labelled('back')));
      await eventually(() => expect(controller.framesFrom(a)).toEqual([labelled('back')]));
    });

    it('keeps carrier through a silent cut, which only BFD notices', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const cable = lab.network.cableBetween(1, 2);
      await lab.cutSilently(cable);
      await controller.sendOut(cable.a, labelled('lost'));
      expect([lab.links(), await controller.describe(cable.b)]).toMatchObject([[], UP]);
      await lab.mend(cable);
      await controller.sendOut(cable.a, labelled('mended'));
      await eventually(() => expect(controller.framesFrom(cable.b)).toEqual([labelled('mended')]));

      await lab.enableBfd(cable);
      await eventually(() => expect(controller.statusOf(cable.a)).toMatchObject(UP));
      await lab.cutSilently(cable);
      await eventually(() => expect(controller.statusOf(cable.a)).toMatchObject({ config: 0, state: 0 }));
    });

    it('loses about the share of frames that it is told to', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const cable = lab.network.cableBetween(1, 2);
      await lab.setLoss(cable, 0.75);
      for (let burst = 0; burst < 20; burst++) await controller.sendOut(cable.a, ...Array(20).fill(labelled('maybe')));
      await lab.setLoss(cable, 0);
      await controller.sendOut(cable.a, labelled('last'));
      await eventually(() => expect(controller.framesFrom(cable.b).at(-1)).toEqual(labelled('last')));
      // 100 are expected, and these bounds lie seven standard deviations away.
      expect(controller.framesFrom(cable.b).length).toBeGreaterThan(40);
      expect(controller.framesFrom(cable.b).length).toBeLessThan(165);
    });

    it('shows background traffic in the port counters', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const cable = lab.network.cableBetween(1, 2);
      const traffic = await lab.sendTraffic(cable, { frameBytes: 100 });
      await eventually(() => expect(controller.framesFrom(cable.a).length).toBeGreaterThan(50));
      const { framesSent } = await traffic.stop();
      await eventually(async () => {
        const [reply] = await controller.ask(1, { type: 'port-stats-request', port: cable.a.port });
        const stats = reply?.type === 'port-stats-reply' ? reply.entries[0]! : undefined;
        expect(Number(stats!.rxPackets + stats!.txPackets)).toBe(framesSent);
      });
    });

    it('passes LLDP through an unmanaged switch only if that switch allows it', async () => {
      const network = linear(1);
      network.addSwitch(8, { unmanaged: { passesLldp: true } });
      network.addSwitch(9, { unmanaged: { passesLldp: false } });
      const [open, closed] = [8, 9].map(
        (middle) => [network.addCable(1, middle).a, network.addCable(2, middle).a] as const,
      );
      const { lab, controller } = await bench(backend, network);
      expect([lab.links(), lab.indirectLinks()]).toEqual([[], [linkId(...open!)]]);
      const lldp = agentFrame(network.hostOn(1));
      for (const [near] of [open!, closed!]) await controller.sendOut(near, lldp, labelled('plain'));
      await eventually(() => expect(controller.framesFrom(open![1])).toHaveLength(2));
      await eventually(() => expect(controller.framesFrom(closed![1])).toEqual([labelled('plain')]));
    });

    it('lets hosts send, capture, reflect and run an LLDP agent', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const [one, two] = [lab.network.hostOn(1), lab.network.hostOn(2)];
      const capture = await lab.hosts.capture(one);
      const tagged = Buffer.concat([
        labelled('x').subarray(0, 12),
        Buffer.from('81000007', 'hex'),
        labelled('x').subarray(12),
      ]);
      await lab.hosts.send(one, labelled('up', 1514));
      await lab.hosts.reflect(one);
      await eventually(() => expect(controller.framesFrom(one.port)).toHaveLength(1));
      await controller.sendOut(one.port, tagged);
      await eventually(() => expect(controller.framesFrom(one.port)).toEqual([labelled('up', 1514), tagged]));
      await eventually(() => expect(capture.frames).toEqual([tagged]));
      await lab.hosts.runLldpAgent(two, { intervalMs: 10 });
      await eventually(() =>
        expect(controller.framesFrom(two.port).slice(0, 2)).toEqual([agentFrame(two), agentFrame(two)]),
      );
    });

    it('lets hosts ping each other while the switch forwards', async () => {
      const network = new Network();
      const [one, two] = [network.addHost(1, { ip: '10.0.0.1' }), network.addHost(1, { ip: '10.0.0.2' })];
      const { lab } = await bench(backend, network);
      await lab.tables.replaceFlows(1, [{ instructions: apply(output(Port.FLOOD)) }]);
      await eventually(async () => expect(await lab.hosts.ping(one, two, { count: 3 })).toBe(3));
      await lab.tables.replaceFlows(1, []);
      await eventually(async () => expect(await lab.hosts.ping(one, two)).toBe(0));
    });
  });
}
