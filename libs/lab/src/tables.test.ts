// The simulator is held to what Open vSwitch does with the same requests.
import {
  ALL_TABLES,
  bucket,
  describeError,
  FlowFlag,
  flowMod,
  Group,
  MeterFlag,
  output,
  Port,
  type Message,
} from '@linkvet/openflow';
import { describe, expect, it } from 'vitest';
import { ethernetFrame, EtherType, setChecksum } from './frames.ts';
import { linear, ring } from './index.ts';
import { apply, BACKENDS, bench, eventually, labelled, listen } from './testing/bench.ts';

const toController = output(Port.CONTROLLER);

function ipv4Frame(ttl: number): Buffer {
  const header = Buffer.from('4500002e0000000000fd00000a0000010a000102', 'hex');
  header[8] = ttl;
  setChecksum(header, 10);
  return ethernetFrame('02:aa:00:00:00:01', '02:aa:00:00:00:02', EtherType.IPV4, header);
}

function errorsIn(replies: Message[]): string[] {
  return replies.flatMap((reply) => (reply.type === 'error' ? [describeError(reply)] : []));
}

for (const { backend, canRun } of BACKENDS) {
  describe.runIf(canRun)(`the tables of a switch on ${backend}`, () => {
    it('follow priorities and masks across tables, and run written actions last', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const { a, b } = lab.network.cableBetween(1, 2);
      const subnet = { ethType: EtherType.IPV4, ipv4Dst: '10.0.0.0', ipv4DstMask: '255.255.0.0' };
      const relabel = { type: 'set-field', field: { ethSrc: '02:bb:00:00:00:09' } } as const;
      await lab.tables.addFlows(2, [
        { priority: 9, match: { ...subnet, ipv4DstMask: '255.255.255.0' } },
        { priority: 8, match: { ethDst: '06:00:00:00:00:00', ethDstMask: 'ff:00:00:00:00:00' } },
        {
          priority: 5,
          match: subnet,
          instructions: [
            { type: 'write-actions', actions: [output(Port.IN_PORT)] },
            { type: 'goto-table', tableId: 3 },
          ],
        },
        { priority: 4, match: subnet },
        {
          tableId: 3,
          cookie: 7n,
          match: { ethDst: '02:aa:00:00:00:00', ethDstMask: 'ff:ff:00:00:00:00' },
          instructions: apply(toController, output(b.port), relabel),
        },
      ]);
      await controller.sendOut(a, ipv4Frame(9), labelled('miss'));
      await eventually(() => {
        expect(controller.heard(2, 'packet-in').toSorted((x, y) => x.tableId - y.tableId)).toMatchObject([
          { reason: 'no-match', tableId: 0, data: labelled('miss') },
          { reason: 'action', tableId: 3, cookie: 7n, data: ipv4Frame(9) },
        ]);
        expect(controller.framesFrom(a).map((frame) => frame.toString('hex', 6, 12))).toEqual(['02bb00000009']);
      });
    });

    it('bounce a probe through a group until its TTL runs out', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const { a, b } = lab.network.cableBetween(1, 2);
      const buckets = [bucket([toController]), bucket([output(Port.IN_PORT), { type: 'dec-nw-ttl' }])];
      for (const dpid of [1, 2]) {
        await lab.tables.addGroup(dpid, { groupId: 5, groupType: 'all', buckets });
        await lab.tables.addFlows(dpid, [
          { priority: 9, match: { ethType: EtherType.IPV4 }, instructions: apply({ type: 'group', groupId: 5 }) },
        ]);
      }
      await controller.sendOut(a, ipv4Frame(5));
      await eventually(async () => {
        expect([controller.framesFrom(b), controller.framesFrom(a)]).toEqual([
          [5, 3, 1].map(ipv4Frame),
          [4, 2].map(ipv4Frame),
        ]);
        expect((await lab.tables.flows(2)).find(({ priority }) => priority === 9)).toMatchObject({
          packetCount: 3n,
          byteCount: 180n,
        });
      });
    });

    it('fail over to the next live bucket', async () => {
      const { lab, controller } = await bench(backend, ring(3));
      const { network } = lab;
      const buckets = [2, 3].map((next) => network.toward(1, next).port).map((port) => bucket([output(port)], port));
      await lab.tables.addGroup(1, { groupId: 1, groupType: 'all', buckets: [] });
      await lab.tables.replaceGroup(1, { groupId: 1, groupType: 'fast-failover', buckets });
      await lab.tables.addFlows(1, [{ priority: 1, instructions: apply({ type: 'group', groupId: 1 }) }]);
      await lab.hosts.send(network.hostOn(1), labelled('first'));
      await eventually(() => expect(controller.framesFrom(network.toward(2, 1))).toHaveLength(1));
      await lab.unplug(network.cableBetween(1, 2));
      await eventually(async () => {
        await lab.hosts.send(network.hostOn(1), labelled('second'));
        expect(controller.framesFrom(network.toward(3, 1))[0]).toEqual(labelled('second'));
      });
    });

    it('say why each flow was removed', async () => {
      const { lab, controller } = await bench(backend, linear(1));
      const flags = FlowFlag.SEND_FLOW_REMOVED;
      await lab.tables.addGroup(1, { groupId: 1, groupType: 'all', buckets: [] });
      await lab.tables.addFlows(1, [
        { flags, priority: 1, hardTimeoutSeconds: 1 },
        { flags, priority: 2, idleTimeoutSeconds: 1 },
        { flags, priority: 3, cookie: 0xab01n },
        { flags, priority: 4, instructions: apply({ type: 'group', groupId: 1 }) },
        { flags, priority: 5, cookie: 0xac01n },
        { flags, priority: 5, cookie: 0xad01n },
        { command: 'delete', tableId: ALL_TABLES, cookie: 0xab00n, cookieMask: 0xff00n },
        { command: 'delete-strict', priority: 5, match: { inPort: 1 } },
      ]);
      await lab.tables.ask(1, [
        { type: 'group-mod', command: 'delete', groupId: Group.ALL, groupType: 'all', buckets: [] },
      ]);
      const removals = () => controller.heard(1, 'flow-removed').map(({ priority, reason }) => `${priority} ${reason}`);
      await eventually(() =>
        expect(removals().sort()).toEqual(['1 hard-timeout', '2 idle-timeout', '3 delete', '4 group-delete']),
      );
      expect((await lab.tables.flows(1)).map(({ cookie }) => cookie).sort()).toEqual([0n, 0xad01n]);
    });

    it('drop what exceeds a meter', async () => {
      const { lab, controller } = await bench(backend, linear(2));
      const { a, b } = lab.network.cableBetween(1, 2);
      const flags = MeterFlag.PACKETS_PER_SECOND | MeterFlag.BURST;
      await lab.tables.ask(2, [
        { type: 'meter-mod', command: 'add', meterId: 1, flags, bands: [{ type: 'drop', rate: 1, burstSize: 5 }] },
      ]);
      await lab.tables.addFlows(2, [
        {
          priority: 1,
          match: { ethType: EtherType.EXPERIMENT },
          instructions: [{ type: 'meter', meterId: 1 }, ...apply(toController)],
        },
      ]);
      await controller.sendOut(a, ...Array(60).fill(labelled('metered')), ipv4Frame(1));
      await eventually(() => expect(controller.framesFrom(b)).toContainEqual(ipv4Frame(1)));
      await eventually(() => expect(controller.framesFrom(b)).toContainEqual(labelled('metered')));
      expect(controller.framesFrom(b).length).toBeLessThan(40);
    });

    it('refuse bad requests, and a slave', async () => {
      const { lab, controller } = await bench(backend, linear(1));
      const group = { type: 'group-mod', command: 'add', groupId: 1, groupType: 'all', buckets: [] } satisfies Message;
      const replies = await controller.ask(
        1,
        flowMod({ match: { ipv4Dst: '10.0.0.1' } }),
        flowMod({ instructions: apply({ type: 'dec-nw-ttl' }) }),
        flowMod({ instructions: apply({ type: 'group', groupId: 9 }) }),
        flowMod({ tableId: 2, instructions: [{ type: 'goto-table', tableId: 1 }] }),
        flowMod({ flags: FlowFlag.CHECK_OVERLAP, match: { inPort: 1 } }),
        group,
        group,
        { type: 'port-mod', port: 1, mac: '02:ff:00:00:00:00', config: 1, mask: 1, advertise: 0 },
      );
      expect(errorsIn(replies)).toEqual([
        'bad-match: bad-prerequisite',
        'bad-action: match-inconsistent',
        'bad-action: bad-out-group',
        'bad-instruction: bad-table-id',
        'flow-mod-failed: overlap',
        'group-mod-failed: group-exists',
        'port-mod-failed: bad-hardware-address',
      ]);
      await expect(lab.tables.addGroup(1, group)).rejects.toThrow('group-exists');

      const second = await listen();
      await lab.connect([controller.address, second.address]);
      await controller.ask(1, { type: 'role-request', role: 'master', generationId: 5n });
      await eventually(() => second.ask(1, { type: 'role-request', role: 'master', generationId: 6n }));
      const demoted = await controller.ask(1, flowMod({}), { type: 'role-request', role: 'master', generationId: 5n });
      expect(errorsIn(demoted)).toEqual(['bad-request: is-slave', 'role-request-failed: stale']);
    });
  });
}
