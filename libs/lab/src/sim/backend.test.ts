import { describeError, flowMod, output, packetOut, Port, type Message } from '@linkvet/openflow';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dpidOf, linear, linkId, Network, portId, randomGraph, ring, startLab, type Quirks } from '../index.ts';
import { apply, bench, eventually, labelled, listen } from '../testing/bench.ts';

async function quirky(quirks: Quirks) {
  const network = linear(2);
  network.addSwitch(2, { quirks });
  return { ...(await bench('simulator', network)), ...network.cableBetween(1, 2) };
}

describe('the simulator', () => {
  it('carries a frame over each of 10,000 links between 1,000 switches', async () => {
    const { lab, controller } = await bench('simulator', randomGraph({ switches: 1000, links: 10_000, seed: 3 }));
    const switches = [...lab.network.switches.values()];
    const senders = new Map(switches.flatMap(({ ports }) => ports.map((port) => [portId(port), port])));
    const probe = (port: { dpid: string; port: number }) => packetOut([output(port.port)], Buffer.from(portId(port)));
    await Promise.all(switches.map(({ dpid, ports }) => controller.ask(dpid, ...ports.map(probe))));
    await Promise.all(switches.map(({ dpid }) => controller.ask(dpid)));
    const seen = switches.flatMap(({ dpid }) =>
      controller
        .heard(dpid, 'packet-in')
        .map(({ match, data }) => linkId(senders.get(String(data))!, { dpid, port: match.inPort! })),
    );
    expect(seen).toHaveLength(20_000);
    expect([...new Set(seen)].sort()).toEqual(lab.links());
  });

  it('describes its ports in pieces, up to the highest number', async () => {
    const network = new Network();
    const ports = [1, 2, 0xffffff00].map((port) => network.addSparePort({ dpid: dpidOf(1), port }));
    const { controller } = await bench('simulator', network);
    expect(await controller.ask(1, { type: 'port-desc-request' })).toMatchObject([
      { more: true },
      { entries: [{ port: ports[2]!.port }] },
    ]);
  });

  it('loses the same frames for the same seed', async () => {
    async function survivors(): Promise<Buffer[]> {
      const { lab, controller, a, b } = await quirky({});
      await lab.setLoss(lab.network.cables[0]!, 0.5);
      await controller.sendOut(a, ...Array.from({ length: 40 }, (_, index) => labelled(`${index} `)));
      await controller.ask(2);
      return controller.framesFrom(b);
    }
    const first = await survivors();
    expect(first.length).toBeGreaterThan(0);
    expect(await survivors()).toEqual(first);
  });

  it('goes on answering during a forwarding loop', async () => {
    const { lab, controller } = await bench('simulator', ring(3));
    for (const dpid of [1, 2, 3]) await lab.tables.addFlows(dpid, [{ instructions: apply(output(Port.FLOOD)) }]);
    await lab.hosts.send(lab.network.hostOn(1), labelled('storm'));
    expect(await controller.ask(1, { type: 'desc-request' })).toMatchObject([{ datapath: 's1' }]);
    expect((await lab.tables.flows(1))[0]!.packetCount).toBeGreaterThan(100n);
  });

  it.each<[Quirks, Message, string]>([
    [
      { noGroups: true },
      { type: 'group-mod', command: 'add', groupId: 1, groupType: 'all', buckets: [] },
      'bad-request: bad-type',
    ],
    [{ noGroups: true }, { type: 'group-features-request' }, 'bad-request: bad-multipart'],
    [
      { noMeters: true },
      { type: 'meter-mod', command: 'delete', meterId: 1, flags: 0, bands: [] },
      'bad-request: bad-type',
    ],
    [
      { refusesDecTtl: true },
      flowMod({ match: { ethType: 0x800 }, instructions: apply({ type: 'dec-nw-ttl' }) }),
      'bad-action: bad-type',
    ],
    [
      { refusesPortMod: true },
      { type: 'port-mod', port: 1, mac: '02:01:00:00:00:03', config: 1, mask: 1, advertise: 0 },
      'port-mod-failed: permission-denied',
    ],
  ])('with %o refuses what another switch accepts', async (quirks, request, refusal) => {
    const errorsWith = async (chosen: Quirks) =>
      (await (await quirky(chosen)).controller.ask(2, request)).flatMap((reply) =>
        reply.type === 'error' ? [describeError(reply)] : [],
      );
    expect([await errorsWith(quirks), await errorsWith({})]).toEqual([[refusal], []]);
  });

  it('truncates Packet-Ins, ignores a request and never sets LIVE, when told to', async () => {
    const { controller, a, b } = await quirky({
      packetInMaxBytes: 128,
      neverAnswers: ['desc-request'],
      neverSetsLive: true,
    });
    await controller.sendOut(a, labelled('long', 1000));
    expect(await controller.ask(2, { type: 'desc-request' })).toEqual([]);
    expect(controller.heard(2, 'packet-in')).toMatchObject([{ totalLength: 1000, data: labelled('long', 128) }]);
    expect(await controller.describe(b)).toMatchObject({ state: 0 });
  });

  it('drops frames just after connecting, when told to', async () => {
    for (const [dropsFramesAfterConnectMs, arrives] of [
      [600_000, false],
      [1, true],
    ] as const) {
      const { controller, a, b } = await quirky({ dropsFramesAfterConnectMs });
      await eventually(async () => {
        await controller.sendOut(a, labelled('early'));
        await controller.ask(2);
        expect(controller.framesFrom(b).length > 0).toBe(arrives);
      });
    }
  });

  it('offers only OpenFlow 1.0, and keeps trying, when told to', async () => {
    const network = new Network();
    network.addSwitch(1, { quirks: { onlyOpenFlow10: true } });
    const controller = await listen();
    const lab = await startLab(network, { backend: 'simulator' });
    onTestFinished(() => lab.close());
    await lab.connect(controller.address);
    await eventually(() => expect(controller.hellos.slice(0, 2)).toEqual(Array(2).fill({ type: 'hello', version: 1 })));
    expect(controller.sessions.size).toBe(0);
  });
});
