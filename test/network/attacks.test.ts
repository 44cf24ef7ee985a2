import { setTimeout as sleep } from 'node:timers/promises';
import { linkId } from '@linkvet/events';
import { isLldp, linear, portId, type Host } from '@linkvet/lab';
import { output, Port } from '@linkvet/openflow';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually, lacksOpenVswitch, Trial } from '../harness/index.ts';

// Without `port-history`, which would hold every link between these hosts before the other checks had their say.
const VERIFIERS = 'bidirectional,known-links,latency,flood,port-flap,flow-audit';
const FLAGS = [
  '--sweep-interval',
  '500ms',
  '--flap-timeout',
  '1s',
  '--block-duration',
  '10m',
  '--verifiers',
  VERIFIERS,
];
const network = linear(6);
const pairs = Array.from({ length: 7 }, (): [Host, Host] => [network.addHost(2), network.addHost(5)]);
const fakeOf = ([a, b]: [Host, Host]) => linkId(a.port, b.port);

// The demo stages the plain attacks. These are the ones that aim at linkvet itself.
describe.skipIf(lacksOpenVswitch)('attacks on Open vSwitch', () => {
  let trial: Trial;
  const trustedByDesign: string[] = [];

  beforeAll(async () => {
    trial = await Trial.start(network, { flags: FLAGS });
    await trial.settle();
  });
  afterAll(() => trial.close());
  afterEach(({ task }) => (task.name.startsWith('leave a log') ? undefined : trial.expectUnharmed()));

  const heldWith = (link: string, ...codes: string[]) =>
    eventually(async () => {
      const { reasons } = await trial.reaches(link, 'held');
      expect(reasons.filter(({ code }) => codes.includes(code))).not.toEqual([]);
    });

  it("cannot harm a real link with that link's own frames", async () => {
    const [spy, sender] = pairs[0]!;
    const trunk = network.toward(2, 1);
    const { attempt } = await trial.api.get(`/v1/links/${portId(trunk)}`);
    const shut = trial.lab.timesShut();
    const capture = await trial.lab.hosts.capture(spy);
    const tap = { priority: 65535, match: { inPort: trunk.port, ethType: 0x88cc } };
    const actions = [output(Port.CONTROLLER), output(spy.port.port)];
    await trial.lab.tables.addFlows(2, [{ ...tap, instructions: [{ type: 'apply-actions', actions }] }]);
    // The spy hears frames from two source addresses: its own port's, and the tapped link's.
    await eventually(() =>
      expect(new Set(capture.frames.filter(isLldp).map((frame) => frame.toString('hex', 6, 12))).size).toBe(2),
    );
    await trial.lab.tables.addFlows(2, [{ ...tap, command: 'delete-strict' }]);
    await capture.stop();

    await eventually(async () => {
      await trial.lab.hosts.send(sender, ...capture.frames.filter(isLldp).slice(-4));
      expect(await trial.blocked()).toContain(portId(sender.port));
    });
    expect(await trial.alertsAt(network.toward(1, 2))).toEqual([]);
    expect(await trial.api.get(`/v1/links/${portId(trunk)}`)).toMatchObject({ state: 'verified', attempt });
    expect(trial.lab.timesShut()).toBe(shut);
  });

  it('cannot get by with a relay that passes only LLDP, even if it mirrors carrier', async () => {
    const relay = await trial.lab.attacks.relay(...pairs[1]!, { lldpOnly: true, mirrorCarrier: true });
    await heldWith(fakeOf(pairs[1]!), 'probe-not-carried');
    expect(await trial.alertsAt(pairs[1]![0].port)).toContain('latency/probe-not-carried');
    await relay.stop();
  });

  it('cannot pass the flap by dropping carrier blindly', async () => {
    const dropOnABeat = async (times: number) => {
      for (let drops = 0; drops < times; drops++, await sleep(250))
        await trial.lab.attacks.bounce(pairs[2]!, { downMs: 150 });
    };
    // The beat starts before the relay, because a first drop that falls on the flap is a known limit.
    await dropOnABeat(4);
    const splice = await trial.lab.attacks.splice(...pairs[2]!);
    await dropOnABeat(10);
    // Its ports may have spent their flaps by now.
    await eventually(async () => {
      const { state, reasons = [] } = (await trial.api.link(fakeOf(pairs[2]!))) ?? {};
      expect(state === 'rejected' || reasons.some(({ code }) => code === 'flap-budget')).toBe(true);
    });
    await splice.stop();
  });

  it('are caught when a relay that got in turns slow', async () => {
    const link = fakeOf(pairs[3]!);
    trustedByDesign.push(link);
    const splice = await trial.lab.attacks.splice(...pairs[3]!, { mirrorCarrier: true });
    await trial.reaches(link, 'verified');
    await splice.stop();
    const relay = await trial.lab.attacks.relay(...pairs[3]!, { delayMs: 20, mirrorCarrier: true });
    await heldWith(link, 'too-slow');
    await relay.stop();
  });

  it('cannot spare a new link its flap by keeping it busy', async () => {
    const [a, b] = pairs[4]!;
    let isTalking = true;
    const chatter = Buffer.concat([Buffer.from('020000000002020000000001' + '88b7', 'hex'), Buffer.alloc(200)]);
    const talking = (async () => {
      for (let frames = 0; isTalking && frames < 5_000; frames++, await sleep(20))
        await Promise.all([a, b].map((host) => trial.lab.hosts.send(host, chatter)));
    })();
    await sleep(500);
    const tunnel = await trial.lab.attacks.tunnel(a, b);
    try {
      const { reasons } = await trial.reaches(fakeOf([a, b]), 'rejected');
      expect(reasons).toMatchObject([{ verifier: 'port-flap' }]);
    } finally {
      isTalking = false;
      await Promise.all([talking, tunnel.stop()]);
    }
  });

  it('can be overruled by an operator, and the other way round', async () => {
    const link = fakeOf(pairs[5]!);
    trustedByDesign.push(link);
    const splice = await trial.lab.attacks.splice(...pairs[5]!);
    await trial.reaches(link, 'rejected');
    await trial.linkvet.cli('approve', link);
    await trial.settle([link]);
    await eventually(async () => expect(await trial.blocked()).not.toContain(portId(pairs[5]![0].port)));
    await trial.linkvet.cli('reject', link);
    expect((await trial.reaches(link, 'rejected')).reasons).toMatchObject([{ verifier: 'operator' }]);
    await splice.stop();
  });

  it('do not leave a port shut when linkvet is killed in the middle of a flap', async () => {
    const ports = pairs[6]!.map(({ port }) => port);
    const areUp = () => Promise.all(ports.map((port) => trial.lab.isAdminUp(port)));
    await trial.linkvet.stop();
    await trial.linkvet.up([...FLAGS, '--flap-timeout', '30s']);
    await trial.settle();
    await trial.lab.attacks.splice(...pairs[6]!);
    await eventually(async () => expect(await areUp()).toContain(false));
    await trial.linkvet.stop('SIGKILL');
    expect(await areUp()).toContain(false);

    await trial.linkvet.up(FLAGS);
    await trial.reaches(fakeOf(pairs[6]!), 'rejected');
    expect(await areUp()).toEqual([true, true]);
  });

  it('leave a log that verifies and replays', () =>
    trial.audit([...trial.lab.links(), ...trustedByDesign], trustedByDesign));
});
