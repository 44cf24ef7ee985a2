import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { endsOf, linkId } from '@linkvet/events';
import { Network } from '@linkvet/lab';
import { output, VLAN_PRESENT, type Action, type Match } from '@linkvet/openflow';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, lacksOpenVswitch, Trial } from '../harness/index.ts';

const [LEGACY, PROVIDER] = [8, 9];

/** Switches 1 to 4 and a host on a legacy switch, and circuits from one port of switch 1 to switches 2 and 3. */
const network = new Network();
network.addSwitch(LEGACY, { unmanaged: { passesLldp: false } });
network.addSwitch(PROVIDER, { unmanaged: { passesLldp: true } });
const [one, two, three] = [1, 2, 3, 4].map((number) => network.addCable(number, LEGACY));
const [hub, plain, stacked] = [1, 2, 3].map((number) => network.addCable(number, PROVIDER));
const host = network.addHost(LEGACY);
const segment = [linkId(one!.a, two!.a), linkId(one!.a, three!.a)];
const circuits = [linkId(hub!.a, plain!.a), linkId(hub!.a, stacked!.a)];
const listed = [...segment, ...circuits];

const rule = (match: Match, ...actions: Action[]) => ({
  match,
  instructions: [{ type: 'apply-actions' as const, actions }],
});
const on = ({ b }: (typeof network.cables)[number], vlan: number) => ({ inPort: b.port, vlanVid: VLAN_PRESENT | vlan });
const providerRules = [
  rule(on(hub!, 100), output(plain!.b.port)),
  rule(on(plain!, 100), output(hub!.b.port)),
  rule(on(hub!, 200), { type: 'push-vlan', ethType: 0x88a8 }, output(stacked!.b.port)),
  rule(on(stacked!, 200), { type: 'push-vlan', ethType: 0x8100 }, output(hub!.b.port)),
];

describe.skipIf(lacksOpenVswitch)('circuits and a shared segment on Open vSwitch', () => {
  let trial: Trial;

  beforeAll(async () => {
    trial = await Trial.start(network, { connect: false, flags: ['--sweep-interval', '500ms'] });
    await trial.lab.tables.replaceFlows(PROVIDER, providerRules);
    const rows = listed.map(endsOf).map(([a, b], index) => {
      return `0x${a.dpid},${a.port},0x${b.dpid},${b.port},indirect,${['', '', 100, 200][index]}`;
    });
    const plan = join(trial.linkvet.folder, 'plan.csv');
    await writeFile(plan, ['a_dpid,a_port,b_dpid,b_port,kind,vlan', ...rows].join('\n'));
    await trial.linkvet.cli('inventory', 'import', plan);
    await trial.lab.connect(trial.linkvet.openflow);
  });
  afterAll(() => trial.close());

  it('verifies the listed pairs, over one tag or two, and accuses none of the others', async () => {
    await trial.settle(listed);
    expect([await trial.api.alerts(), await trial.blocked()]).toEqual([[], []]);
  });

  it('withdraws only the circuit that goes silent, whatever a host on the segment repeats', async () => {
    const capture = await trial.lab.hosts.capture(host, { maxFrames: 8 });
    await eventually(async () => expect(capture.frames).toHaveLength(8));
    await capture.stop();
    await trial.lab.hosts.send(host, ...capture.frames, ...capture.frames, ...capture.frames);

    await trial.lab.tables.replaceFlows(PROVIDER, providerRules.slice(0, 2));
    await trial.reaches(circuits[1]!, 'down');
    await trial.settle(listed.slice(0, 3));
    await trial.lab.tables.addFlows(PROVIDER, providerRules);
    await trial.settle(listed);
    expect([await trial.api.alerts(), await trial.blocked()]).toEqual([[], []]);
    await trial.audit(listed);
  });
});
