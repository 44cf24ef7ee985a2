// Open vSwitch's own parser reads what we write. It needs no running switch.
import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { bucket, encode, errorMessage, FlowFlag, flowMod, flowStatsRequest, hello, MeterFlag } from './index.ts';
import { output, Port, PortConfig, VLAN_PRESENT, type Message } from './index.ts';

const isInstalled = spawnSync('ovs-ofctl', ['--version']).status === 0;

const bounceRule = flowMod({
  cookie: 0xfedcba9876543210n,
  priority: 65000,
  hardTimeoutSeconds: 5,
  flags: FlowFlag.SEND_FLOW_REMOVED,
  match: {
    udpDst: 9,
    ipProto: 17,
    ipv4Dst: '192.0.2.0',
    ipv4DstMask: '255.255.255.0',
    ethType: 0x0800,
    vlanVid: VLAN_PRESENT | 7,
    inPort: 65000,
  },
  instructions: [
    { type: 'meter', meterId: 3 },
    {
      type: 'apply-actions',
      actions: [
        { type: 'pop-vlan' },
        { type: 'dec-nw-ttl' },
        { type: 'set-field', field: { ethDst: '02:00:00:00:00:01' } },
        { type: 'group', groupId: 4 },
        output(Port.CONTROLLER),
      ],
    },
    { type: 'goto-table', tableId: 2 },
  ],
});

describe.skipIf(!isInstalled)('ovs-ofctl', () => {
  test.each<[Message, string]>([
    [hello(), 'version bitmap: 0x04'],
    [
      bounceRule,
      'ADD priority=65000,udp,in_port=65000,dl_vlan=7,nw_dst=192.0.2.0/24,tp_dst=9 cookie:0xfedcba9876543210 hard:5 ' +
        'send_flow_rem actions=meter:3,pop_vlan,dec_ttl,set_field:02:00:00:00:00:01->eth_dst,group:4,CONTROLLER:65535,goto_table:2',
    ],
    [
      { type: 'group-mod', command: 'add', groupType: 'fast-failover', groupId: 9, buckets: [bucket([output(2)], 2)] },
      'ADD group_id=9,type=ff,bucket=watch_port:2,actions=output:2',
    ],
    [
      {
        type: 'meter-mod',
        command: 'modify',
        flags: MeterFlag.PACKETS_PER_SECOND | MeterFlag.BURST,
        meterId: 3,
        bands: [{ type: 'drop', rate: 100, burstSize: 20 }],
      },
      'MOD meter=3 pktps burst bands= type=drop rate=100 burst_size=20',
    ],
    [
      { type: 'port-mod', port: 4, mac: '02:00:00:00:00:04', config: 0, mask: PortConfig.PORT_DOWN, advertise: 0 },
      'port: 4: addr:02:00:00:00:00:04 config: 0 mask: PORT_DOWN',
    ],
    [{ type: 'role-request', role: 'equal', generationId: 0n }, 'role=equal'],
    [flowStatsRequest({ match: { ethType: 0x88cc } }), 'OFPST_FLOW request (OF1.3) (xid=0x1): dl_type=0x88cc'],
    [errorMessage('bad-request', 'multipart-buffer-overflow'), 'OFPBRC_MULTIPART_BUFFER_OVERFLOW'],
    [errorMessage('bad-action', 'bad-set-argument'), 'OFPBAC_BAD_SET_ARGUMENT'],
    [errorMessage('bad-instruction', 'permission-denied'), 'OFPBIC_EPERM'],
    [errorMessage('bad-match', 'bad-prerequisite'), 'OFPBMC_BAD_PREREQ'],
    [errorMessage('flow-mod-failed', 'bad-flags'), 'OFPFMFC_BAD_FLAGS'],
    [errorMessage('group-mod-failed', 'bad-watch'), 'OFPGMFC_BAD_WATCH'],
    [errorMessage('meter-mod-failed', 'out-of-meters'), 'OFPMMFC_OUT_OF_METERS'],
  ])('reads message %# as we meant it', (message, expected) => {
    const printed = execFileSync('ovs-ofctl', ['ofp-print', encode(message, 1).toString('hex')], { encoding: 'utf8' });
    expect(printed.replace(/\s+/g, ' ')).toContain(expected);
  });
});
