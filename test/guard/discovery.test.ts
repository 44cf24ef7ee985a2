import { setTimeout as sleep } from 'node:timers/promises';
import type { Data, EventType } from '@linkvet/events';
import { ethernetFrame, linear, portId, startLab, type Lab, type Port as LabPort } from '@linkvet/lab';
import { formatMac } from '@linkvet/lldp';
import { flowMod, output, packetOut, type FlowMod } from '@linkvet/openflow';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../harness/index.ts';
import { applying, BDDP, floodlight, frameOf, LLDP, lldpOf, OPENKILDA_PORT, overUdp } from './frames.ts';
import { SOURCE, TABLE_MISS, timeIn } from './frames.ts';
import { ScriptedController } from './scripted-controller.ts';
import { startTwoEdges, type TwoEdges } from './two-edges.ts';

const network = linear(3);
const slow = network.addCable(1, 3, { plugged: false, quirks: { trainingMs: 600 } });
const spare = network.addCable(1, 2, { plugged: false });
const flooder = network.addHost(1);
const controller = new ScriptedController();
let lab: Lab;
let system: TwoEdges;
let address: string;

const sendOut = ({ dpid, port }: LabPort, ...frames: Buffer[]) =>
  controller.at(dpid).ask(frames.map((frame) => packetOut([output(port)], frame)));
const framesAt = ({ dpid, port }: LabPort) => controller.at(dpid).framesFrom(port);
const arrives = (port: LabPort, frames: Buffer[]) => eventually(() => expect(framesAt(port)).toEqual(frames));
const logged = <Type extends EventType>(type: Type) =>
  system.seen.flatMap((event) => (event.type === type ? [event.data as Data<Type>] : []));
const alerts = () => system.fabric.notices.alerts();

async function setPolicy(...change: Parameters<TwoEdges['setPolicy']>): Promise<void> {
  const confirmations = logged('rules.confirmed').length;
  system.setPolicy(...change);
  await eventually(() => expect(logged('rules.confirmed').length).toBeGreaterThanOrEqual(confirmations + 3));
}

/** What the controller gets of these frames from the host on switch 2. */
async function passing(...frames: Buffer[]): Promise<Buffer[]> {
  const [host, mark] = [network.hostOn(2), frameOf('traffic', 0x1234)];
  controller.forgetHeard();
  await lab.hosts.send(host, ...frames, mark);
  await eventually(() => expect(framesAt(host.port).at(-1)).toEqual(mark));
  return framesAt(host.port).slice(0, -1);
}

beforeAll(async () => {
  const port = await controller.listen();
  address = `127.0.0.1:${port}`;
  [lab, system] = await Promise.all([startLab(network, { backend: 'simulator' }), startTwoEdges(port)]);
  await lab.connect(system.addresses[0], { switches: [1, 2] });
  await lab.connect(system.addresses[1], { switches: [3] });
  await system.settle(lab);
  for (const dpid of [1, 2, 3]) await eventually(() => controller.at(dpid).ask([TABLE_MISS]));
});
beforeEach(() => controller.forgetHeard());
afterAll(() => Promise.all([lab.close(), system.close(), controller.close()]));

describe("a neighbour's LLDP", () => {
  const [phone, entered] = [lldpOf('phone'), network.hostOn(2).port];

  test('is withheld, which monitor mode only reports', async () => {
    expect(await passing(phone)).toEqual([]);
    await setPolicy({ monitor: true });
    expect(await passing(phone, phone)).toEqual([phone, phone]);
    await eventually(() =>
      expect(logged('neighbour.withheld')).toEqual(['withheld', 'would-withhold'].map((told) => ({ entered, told }))),
    );
  });

  test('passes at the ports that are named, and at no other', async () => {
    await setPolicy({ passNeighbours: [{ switch: entered.dpid, port: entered.port + 1 }] });
    expect(await passing(phone)).toEqual([]);
    await setPolicy({ passNeighbours: [{ switch: entered.dpid, port: system.fabric.switches.port(entered)!.name }] });
    expect(await passing(phone, frameOf('malformed'))).toEqual([phone]);
    await setPolicy();
  });
});

describe('discovery of other kinds', () => {
  test.each([1, 3])(
    "passes OpenKilda's from switch %d, though its rules rewrite it, and none from a host",
    async (dpid) => {
      const [left, entered] = [network.toward(dpid, 2), network.toward(2, dpid)];
      const sent = overUdp(floodlight(left), OPENKILDA_PORT);
      const stamped = Buffer.from(sent)
        .fill(9, 0, 6)
        .fill(9, sent.length - 10, sent.length - 2);
      // A rule drops the frame itself, and the test plays the switches that write into it.
      const dropping = flowMod({ priority: 1, match: { ethDst: formatMac(sent.subarray(0, 6)) } });
      await controller.at(2).ask([dropping]);
      await sendOut(left, sent);
      await lab.tables.ask(dpid, [packetOut([output(left.port)], stamped)]);
      await arrives(entered, [stamped]);
      await controller.at(2).ask([{ ...dropping, command: 'delete-strict' }]);
      const reply = overUdp(frameOf('an answer to a host that happens to use the port'), 53, OPENKILDA_PORT);
      expect(await passing(sent, reply)).toEqual([reply]);
    },
  );

  test('guards those that a setting describes', async () => {
    const to = '01:23:00:00:00:01';
    const frames = [
      frameOf('a', 0x88b6),
      overUdp(frameOf('b'), 1, 4000),
      ethernetFrame(to, SOURCE, 0x1235, Buffer.of(1)),
    ];
    expect(await passing(...frames)).toEqual(frames);
    await setPolicy({ controllerDiscovery: [{ ethType: 0x88b6 }, { udpDst: 4000 }, { ethDst: to }] });
    expect(await passing(...frames)).toEqual([]);
    await sendOut(network.toward(3, 2), ...frames);
    await arrives(network.toward(2, 3), frames);
    await setPolicy();
  });
});

test.each([1, 3])('loses none of many frames that switch %d sends at once', async (dpid) => {
  const left = network.toward(dpid, 2);
  const different = Array.from({ length: 100 }, (_, index) => floodlight(left).fill(index, 11, 12));
  const frames = [...Array<Buffer>(100).fill(floodlight(left)), ...different];
  await sendOut(left, ...frames);
  await arrives(network.toward(2, dpid), frames);
  expect(alerts()).toEqual([]);
});

describe('a round of discovery that linkvet has cost', () => {
  async function expectRound(entered: LabPort, keptAfter: number): Promise<void> {
    // On a slow machine the round may come twice.
    const types = () => framesAt(entered).map((frame) => frame.readUInt16BE(12));
    await eventually(() => expect(types().slice(0, 2)).toEqual([LLDP, BDDP]));
    for (const frame of framesAt(entered)) expect(timeIn(frame)).toBeGreaterThanOrEqual(keptAfter - 5);
  }
  const sendRound = (left: LabPort) => sendOut(left, floodlight(left), floodlight(left, BDDP));

  test('in a flap is made good in order, and does not read as slow', async () => {
    await lab.plug(slow);
    await eventually(() => expect(lab.timesShut(slow.a) + lab.timesShut(slow.b)).toBe(1));
    await Promise.all([slow.a, slow.b].map(sendRound));
    const sentAt = Date.now();
    await system.settle(lab);
    for (const end of [slow.a, slow.b]) await expectRound(end, sentAt + 50);
  });

  test('in isolation too, and the log says what the controller was told', async () => {
    const link = lab.linkOf(spare);
    const act = (action: 'approve' | 'reject') =>
      system.act({ type: 'operator.acted', data: { action, link, actor: 'test', note: null } });
    const told = () => logged('controller.told').filter((data) => data.link === link);
    await lab.plug(spare);
    await system.settle(lab);
    // It was isolated as a new link too, and that must be over first.
    await eventually(() => {
      const { revision, isolated = [] } = system.fabric.switches.get(spare.b.dpid)!.rules!;
      expect(isolated).toEqual([]);
      expect(logged('rules.confirmed')).toContainEqual(expect.objectContaining({ dpid: spare.b.dpid, revision }));
    });
    act('reject');
    await eventually(async () =>
      expect((await lab.tables.flows(2)).map(({ match }) => match)).toContainEqual({ inPort: spare.b.port }),
    );
    await sendRound(spare.a);
    await eventually(() => expect(told()).toEqual([{ link, from: spare.a, controller: address, told: 'withheld' }]));
    expect(framesAt(spare.b)).toEqual([]);
    const approvedAt = Date.now();
    act('approve');
    await expectRound(spare.b, approvedAt);
    await eventually(() => expect(told().map((data) => data.told)).toEqual(['withheld', 'shown']));
  });
});

describe("the controller's applications", () => {
  const ends = (dpid: number) => [network.toward(dpid, 2), network.toward(2, dpid)] as const;
  const newAlerts = (since: number) => logged('alert.raised').slice(since);

  async function addRule(fields: Partial<FlowMod>): Promise<() => Promise<unknown>> {
    const rule = flowMod({ priority: 10, cookie: 0xbadn, ...fields });
    await controller.at(2).ask([rule]);
    return () => controller.at(2).ask([{ ...rule, command: 'delete-strict' }]);
  }

  function keepSending(left: LabPort): void {
    const sending = setInterval(() => void sendOut(left, floodlight(left)), 250);
    // None may still be on its way when the next test begins.
    onTestFinished(async () => {
      clearInterval(sending);
      const last = floodlight(left).fill(1, 11, 12);
      await sendOut(left, last);
      await eventually(() =>
        expect(
          controller
            .at(2)
            .all('packet-in')
            .map(({ data }) => data),
        ).toContainEqual(last),
      );
    });
  }

  test.each([
    [1, 3],
    [3, 1],
  ])('cannot steer its frames from switch %d to %d: the rule is named, and the link kept', async (from, to) => {
    const [[left, entered], [far, onward], since] = [ends(from), ends(to), logged('alert.raised').length];
    const remove = await addRule({
      match: { inPort: entered.port, ethType: LLDP },
      instructions: applying(output(onward.port)),
    });
    keepSending(left);
    await eventually(() => expect(framesAt(entered).length).toBeGreaterThan(2));
    expect(framesAt(far)).toEqual([]);
    expect(controller.at(2).all('packet-in')[0]).toMatchObject({ cookie: TABLE_MISS.cookie });
    await eventually(() =>
      expect(newAlerts(since)).toMatchObject([{ dpid: entered.dpid, port: null, code: 'controller-frames-diverted' }]),
    );
    const rule = `table=0 priority=10 cookie=0xbad in_port=${entered.port},eth_type=0x88cc actions=output:${onward.port}`;
    expect(newAlerts(since)[0]!.message).toContain(`${rule}, which ${address} sent`);
    await remove();
    await eventually(() =>
      expect(alerts().filter(({ resolved, code }) => !resolved && code === 'controller-frames-diverted')).toEqual([]),
    );
  });

  test('are only reported in monitor mode', async () => {
    const [[left, entered], before] = [ends(1), logged('discovery.diverted').length];
    await setPolicy({ monitor: true });
    const remove = await addRule({ match: { inPort: entered.port }, instructions: applying(output(1)) });
    keepSending(left);
    await eventually(() => expect(logged('discovery.diverted')).toHaveLength(before + 1));
    await sleep(500);
    expect(framesAt(entered)).toEqual([]);
    await remove();
    await eventually(() => expect(logged('diversion.ended')).toHaveLength(before + 1));
    await setPolicy();
  });

  test('cannot drop them, and get none over a cable that has gone silent', async () => {
    const [left, entered] = ends(1);
    const remove = await addRule({ match: { inPort: entered.port, ethType: LLDP } });
    keepSending(left);
    await eventually(() => expect(framesAt(entered)).not.toEqual([]));
    expect(logged('discovery.diverted').at(-1)).toMatchObject({ entered, rule: { priority: 10, actions: [] } });

    const cable = network.cableBetween(1, 2);
    await lab.cutSilently(cable);
    const cutAt = Date.now();
    await sleep(1_200);
    expect(framesAt(entered).filter((frame) => timeIn(frame) > cutAt + 200)).toEqual([]);
    await Promise.all([lab.mend(cable), remove()]);
    await system.settle(lab);
  });

  test('make no link by a frame that names another port, or that linkvet cannot read', async () => {
    const [[left, entered], named, since] = [ends(1), network.hostOn(3).port, logged('alert.raised').length];
    const honest = floodlight(left);
    await sendOut(left, floodlight(named), lldpOf('any port, to a lenient parser'), honest);
    await eventually(() => expect(framesAt(entered).at(-1)).toEqual(honest));
    expect(framesAt(entered).filter((frame) => !frame.subarray(0, 46).equals(honest.subarray(0, 46)))).toEqual([]);
    await eventually(() =>
      expect(newAlerts(since)).toMatchObject([{ dpid: left.dpid, port: null, code: 'controller-misnamed-frame' }]),
    );
    expect(newAlerts(since)[0]!.message).toContain(portId(named));
  });
});

test("leaves traffic with linkvet's source address to the controller's rules, but for its test frames and LLDP", async () => {
  const { match } = (await lab.tables.flows(1)).find((flow) => flow.match.ethSrcMask)!;
  const borrowing = (ethType: number) => ethernetFrame(SOURCE, match.ethSrc!, ethType, Buffer.of(0x45));
  for (const ethType of [0x88b5, 0x88b6, 0x0800]) await lab.hosts.send(flooder, borrowing(ethType));
  await arrives(flooder.port, [borrowing(0x0800)]);
  expect(controller.at(1).all('packet-in').at(-1)).toMatchObject({ cookie: TABLE_MISS.cookie });
  const flood = await lab.attacks.flood(flooder, { frame: borrowing(LLDP), perSecond: 500 });
  await eventually(() =>
    expect(system.fabric.switches.get(flooder.port.dpid)?.blocks).toMatchObject([{ port: flooder.port.port }]),
  );
  await flood.stop();
});
