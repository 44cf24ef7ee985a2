import { flowMod, output, packetOut, Port, PortConfig, PortState, type Message } from '@linkvet/openflow';
import { describe, expect, it } from 'vitest';
import { linear, type Quirks } from '../index.ts';
import { apply, bench, eventually, labelled } from '../testing/bench.ts';

/** Port `b` and the host are on the switch that has the quirks. */
async function quirky(quirks: Quirks) {
  const network = linear(2);
  network.addSwitch(2, { quirks });
  const cable = network.cableBetween(1, 2);
  return { ...(await bench('simulator', network)), cable, ...cable, host: network.hostOn(2) };
}

const numbered = (count: number) => Array.from({ length: count }, (_, index) => labelled(`${index} `));
const toController = (frame: Buffer) => packetOut([output(Port.CONTROLLER)], frame);

// A timer may be late but never early, so only lower bounds are checked.
describe('a simulated switch', () => {
  it('delays its control channel both ways, and keeps the order', async () => {
    const { controller } = await quirky({ controlDelay: { ms: 20, jitterMs: 5 } });
    const startedAt = performance.now();
    await controller.ask(2, ...numbered(20).map(toController));
    expect(performance.now() - startedAt).toBeGreaterThanOrEqual(30);
    expect(controller.heard(2, 'packet-in').map(({ data }) => data)).toEqual(numbered(20));
  });

  it('lets a barrier overtake slow Packet-Ins', async () => {
    const { controller } = await quirky({ packetInMs: { least: 1, most: 10 } });
    await controller.ask(2, ...numbered(5).map(toController));
    await eventually(() => expect(controller.heard(2, 'packet-in').map(({ data }) => data)).toEqual(numbered(5)));
    const lastHeard = controller.sessions.get(linear(2).switch(2).dpid)!.heard.slice(-5);
    expect(lastHeard.map(({ message }) => message.type)).toEqual(Array(5).fill('packet-in'));
  });

  it('limits Packet-Ins at the cost of the busiest port', async () => {
    const { controller, b, host } = await quirky({ packetInLimit: { perSecond: 20, burst: 4 } });
    const from = (inPort: number, frames: Buffer[]) => frames.map((frame) => ({ ...toController(frame), inPort }));
    const busy = numbered(200);
    await controller.ask(
      2,
      ...from(b.port, busy.slice(0, 100)),
      ...from(host.port.port, numbered(1)),
      ...from(b.port, busy.slice(100)),
    );
    await eventually(() => expect(controller.framesFrom(b).at(-1)).toEqual(busy.at(-1)));
    expect(controller.framesFrom(host.port)).toEqual(numbered(1));
    expect(controller.framesFrom(b).slice(0, 4)).toEqual(busy.slice(0, 4));
    expect(controller.framesFrom(b).length).toBeLessThan(100);
  });

  it('loses or spoils a share of its Packet-Ins', async () => {
    const { controller, a, b } = await quirky({ packetInLossShare: 0.5, packetInSpoilShare: 0.5 });
    const frame = labelled('same');
    await controller.sendOut(a, ...Array<Buffer>(200).fill(frame));
    await controller.ask(2);
    const wrongBytes = controller.framesFrom(b).map((data) => data.filter((byte, at) => byte !== frame[at]).length);
    expect(Math.abs(wrongBytes.length - 100)).toBeLessThan(30);
    expect(new Set(wrongBytes)).toEqual(new Set([0, 1]));
  });

  it('takes its time over each Packet-Out', async () => {
    const { controller, b } = await quirky({ packetOutMs: 2 });
    const startedAt = performance.now();
    await controller.sendOut(b, ...numbered(20));
    expect(performance.now() - startedAt).toBeGreaterThanOrEqual(40);
  });

  it.each<[Quirks, string[], number]>([
    [{}, [], 1],
    [{ refusesPacketOut: true }, ['error'], 0],
    [{ dropsPacketOut: true }, [], 0],
  ])('with %o answers a Packet-Out with %o and sends %i', async (quirks, replyTypes, count) => {
    const { controller, a, b } = await quirky(quirks);
    const replies = await controller.ask(2, packetOut([output(b.port)], labelled('out')));
    await controller.ask(1);
    expect([replies.map(({ type }) => type), controller.framesFrom(a).length]).toEqual([replyTypes, count]);
  });

  it('shows its counters only as they were at the last refresh', async () => {
    for (const [counterRefreshMs, txPackets] of [
      [600_000, 0n],
      [20, 3n],
    ] as const) {
      const { controller, b } = await quirky({ counterRefreshMs });
      await controller.sendOut(b, ...numbered(3));
      await eventually(async () =>
        expect(await controller.ask(2, { type: 'port-stats-request', port: b.port })).toMatchObject([
          { entries: [{ txPackets }] },
        ]),
      );
    }
  });

  it('refuses set-field', async () => {
    const { controller } = await quirky({ refusesSetField: true });
    const rule = flowMod({ instructions: apply({ type: 'set-field', field: { ethDst: '02:00:00:00:00:01' } }) });
    expect([await controller.ask(1, rule), await controller.ask(2, rule)]).toMatchObject([[], [{ type: 'error' }]]);
  });

  it('takes rules from table 100 on', async () => {
    const { controller, a } = await quirky({ firstTable: 100 });
    const trap = (tableId: number) => flowMod({ tableId, instructions: apply(output(Port.CONTROLLER)) });
    expect([await controller.ask(2, trap(0)), await controller.ask(2, trap(100))]).toMatchObject([
      [{ type: 'error' }],
      [],
    ]);
    await controller.sendOut(a, labelled('in'));
    await eventually(() => expect(controller.heard(2, 'packet-in')).toMatchObject([{ tableId: 100 }]));
  });

  it('reports no port-up, but tells the truth when asked', async () => {
    const { lab, controller, cable, b } = await quirky({ neverReportsPortUp: true });
    for (let round = 0; round < 2; round++) {
      await lab.unplug(cable);
      expect(await controller.describe(b)).toMatchObject({ state: PortState.LINK_DOWN });
      await lab.plug(cable);
      expect(await controller.describe(b)).toMatchObject({ state: PortState.LIVE });
    }
    expect(controller.heard(2, 'port-status').map(({ desc }) => desc.state)).toEqual(
      Array(2).fill(PortState.LINK_DOWN),
    );
  });

  it('reboots with ports that bounce, and are up before its agent', async () => {
    const { lab, controller, a } = await quirky({});
    await lab.reboot(2, { downMs: 5, bounces: 2, agentDelayMs: 50 });
    expect(controller.sessions.size).toBe(1);
    await eventually(() => controller.ask(2));
    await controller.ask(1);
    const states = controller.heard(1, 'port-status').flatMap(({ desc }) => (desc.port === a.port ? desc.state : []));
    expect(states).toEqual(Array(3).fill([PortState.LINK_DOWN, PortState.LIVE]).flat());
    expect(await lab.tables.flows(2)).toEqual([]);
  });

  it('comes back with ports renumbered, whose names stay with their cables', async () => {
    const { lab, controller } = await bench('simulator', linear(3));
    const [left, right] = [lab.network.toward(2, 1), lab.network.toward(2, 3)];
    const before = lab.links();
    await lab.equipment.renumber(left, right, { downMs: 20 });
    await eventually(() => expect(controller.sessions.size).toBe(3));
    expect(await controller.describe(right)).toMatchObject({ name: lab.network.portName(left) });
    await controller.sendOut(right, labelled('left'));
    await eventually(() => expect(controller.framesFrom(lab.network.toward(1, 2))).toHaveLength(1));
    expect(lab.links().filter((link) => before.includes(link))).toEqual([]);
  });

  it('loops a Packet-Out back, and takes requests that do nothing', async () => {
    const { controller, b } = await quirky({});
    const { mac } = (await controller.describe(b))!;
    const frame = labelled('loop');
    const portMod = (mask: number): Message => ({ type: 'port-mod', port: b.port, mac, config: 1, mask, advertise: 0 });
    const requests = [
      toController(frame),
      { ...toController(frame), inPort: b.port },
      packetOut([], frame),
      portMod(0),
    ];
    expect(await controller.ask(2, ...requests)).toEqual([]);
    expect(controller.heard(2, 'packet-in').map(({ match }) => match.inPort)).toEqual([Port.CONTROLLER, b.port]);
    expect(controller.statusOf(b)).toBeUndefined();
    await controller.ask(2, portMod(PortConfig.PORT_DOWN));
    expect(controller.statusOf(b)).toMatchObject({ config: PortConfig.PORT_DOWN, state: PortState.LINK_DOWN });
  });

  it('runs a chain of 128 rules within one request, and deletes one port’s share at once', async () => {
    const { lab, controller, a, b } = await quirky({});
    const mac = (hop: number) => `02:00:00:00:00:${hop.toString(16).padStart(2, '0')}`;
    const ruleAt = (inPort: number, hop: number) =>
      flowMod({
        cookie: 7n,
        priority: 9,
        hardTimeoutSeconds: 600,
        match: { inPort, ethType: 0x88b5, ethDst: mac(hop) },
        instructions: apply(
          { type: 'set-field', field: { ethDst: mac(hop + 1) } },
          { type: 'set-field', field: { ethSrc: mac(hop) } },
          output(hop === 127 ? Port.CONTROLLER : Port.IN_PORT),
        ),
      });
    const hops = Array.from({ length: 64 }, (_, index) => 2 * index);
    await controller.ask(2, ...hops.map((hop) => ruleAt(b.port, hop)));
    await controller.ask(1, ...hops.map((hop) => ruleAt(a.port, hop + 1)), ruleAt(1, 0));
    await controller.sendOut(a, labelled('probe', 1514).fill(Buffer.from('020000000000', 'hex'), 0, 6));
    expect(controller.framesFrom(a).map((frame) => frame.toString('hex', 0, 12))).toEqual(['02000000008002000000007f']);
    await controller.ask(1, flowMod({ command: 'delete', cookie: 7n, cookieMask: 0xffn, match: { inPort: a.port } }));
    expect((await lab.tables.flows(1)).map(({ match }) => match.inPort)).toEqual([1, undefined]);
  });
});
