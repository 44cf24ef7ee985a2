import { dpidOf, linear, Network, type Flow, type Host } from '@linkvet/lab';
import { output, type Action } from '@linkvet/openflow';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, lacksOpenVswitch, Trial } from './harness/index.ts';

interface GroupJson {
  dpid: string;
  id: number;
  destination: string;
  ports: number[];
  confirmed: boolean;
}

const rule = (match: Flow['match'], action: Action): Flow => ({
  priority: 10,
  match,
  instructions: [{ type: 'apply-actions', actions: [action] }],
});

test.skipIf(lacksOpenVswitch)(
  'pings through the groups survive a cut while linkvet is stopped, and its return',
  async () => {
    const network = new Network();
    const hosts = [1, 2].map((dpid) => network.addHost(dpid, { ip: `10.0.0.${dpid}` })) as [Host, Host];
    const direct = network.addCable(1, 2);
    network.addCable(1, 3);
    network.addCable(2, 3);
    const trial = await Trial.start(network, { flags: ['--failover'] });
    onTestFinished(() => trial.close());
    const { lab, linkvet } = trial;
    const groupsWith = (portCount: number) =>
      eventually(async () => {
        const groups = await trial.api.list<GroupJson>('groups');
        expect(groups.map(({ ports, confirmed }) => confirmed && ports.length)).toEqual(Array(6).fill(portCount));
        return groups;
      });
    const pings = () => eventually(async () => expect(await lab.hosts.ping(...hosts, { count: 5 })).toBe(5));

    // The operator's rules. With two hosts, whatever one sends is for the other.
    const groups = await groupsWith(2);
    for (const [from, to] of [hosts, hosts.toReversed()] as [Host, Host][]) {
      await lab.tables.addFlows(to.port.dpid, [rule({ ethSrc: from.mac }, output(to.port.port))]);
      for (const { dpid, id } of groups.filter(({ destination }) => destination === to.port.dpid))
        await lab.tables.addFlows(dpid, [rule({ ethSrc: from.mac }, { type: 'group', groupId: id })]);
    }
    await pings();

    expect(await linkvet.stop()).toBe(0);
    await lab.unplug(direct);
    await pings();

    await linkvet.up(['--failover']);
    const updated = await groupsWith(1);
    expect(updated.map(({ id }) => id)).toEqual(groups.map(({ id }) => id));
    const toSecond = (await lab.tables.groups(1)).find(({ groupId }) => groupId === groups[0]!.id);
    expect(toSecond).toMatchObject({ groupType: 'fast-failover', buckets: [{ watchPort: network.toward(1, 3).port }] });
    await pings();

    await lab.reboot(3);
    await eventually(async () =>
      expect(await lab.tables.groups(3)).toMatchObject([{ buckets: [{}] }, { buckets: [{}] }]),
    );
  },
);

test('a switch without fast failover is reported, and its neighbour still gets its group', async () => {
  const network = linear(2);
  network.addSwitch(2, { quirks: { noGroups: true } });
  const trial = await Trial.start(network, { backend: 'simulator', flags: ['--failover'] });
  onTestFinished(() => trial.close());
  await eventually(async () => {
    expect(await trial.api.list('groups')).toMatchObject([
      { dpid: dpidOf(1), confirmed: true },
      { dpid: dpidOf(2), confirmed: false },
    ]);
    expect(JSON.stringify(await trial.api.list('switches'))).toContain('The switch has no fast-failover groups');
  });
});
