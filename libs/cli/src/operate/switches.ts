import type { SwitchDetail, SwitchView } from '@linkvet/api';
import type { Command } from 'commander';
import { pathPart } from '../client/client.ts';
import { formatTable, type Column } from '../terminal/index.ts';
import { describeAbilities, describeLimitations } from './abilities.ts';
import { ago, fetchLabels, type Label } from './labels.ts';
import { show } from './listing.ts';

function switchColumns(now: string): Column<SwitchView>[] {
  return [
    { title: 'dpid', cell: ({ dpid }) => dpid },
    { title: 'name', cell: ({ name }) => name },
    {
      title: 'state',
      cell: ({ connected }) => (connected ? 'connected' : 'away'),
      tone: ({ connected }) => (connected ? 'good' : 'bad'),
    },
    { title: 'since', cell: ({ since }) => ago(since, now), align: 'right' },
    { title: 'ports up', cell: ({ portsUp, portCount }) => `${portsUp}/${portCount}`, align: 'right' },
    { title: 'links', cell: ({ verifiedLinks }) => verifiedLinks, align: 'right' },
    {
      title: 'audit',
      cell: ({ audit }) => audit?.outcome,
      tone: ({ audit }) => (audit?.outcome === 'suspect' ? 'bad' : undefined),
    },
    { title: 'table', cell: ({ abilities }) => abilities && (abilities.table ?? 'none'), align: 'right' },
    { title: 'address', cell: ({ address }) => address },
    { title: 'description', cell: ({ description }) => description },
  ];
}

function portColumns(label: Label): Column<SwitchDetail['ports'][number]>[] {
  return [
    { title: 'port', cell: ({ port }) => port, align: 'right' },
    { title: 'name', cell: ({ name }) => name },
    { title: 'mac', cell: ({ mac }) => mac },
    {
      title: 'status',
      cell: ({ status, shutByLinkvet }) => (shutByLinkvet ? 'being flapped' : status),
      tone: ({ status }) => (status === 'up' ? 'good' : 'faint'),
    },
    { title: 'linked to', cell: ({ peer }) => peer && label(peer) },
  ];
}

export async function listSwitches(command: Command): Promise<void> {
  await show(command, {
    fetch: async (client) => ({ switches: await client.list<SwitchView>('switches') }),
    describe: ({ switches }, _client, { now }) =>
      switches.length === 0
        ? ['No switch has connected. "linkvet doctor" shows how to connect one.']
        : [
            ...formatTable(switchColumns(now), switches),
            ...describeLimitations(switches, ({ severity }) => severity !== 'info'),
          ],
  });
}

export async function showSwitch(command: Command, name: string): Promise<void> {
  await show(command, {
    fetch: (client) => client.get<SwitchDetail>(`/v1/switches/${pathPart(name)}`),
    describe: async (detail, client, { now }) => [
      ...formatTable(switchColumns(now), [detail]),
      '',
      ...describeAbilities(detail.abilities),
      ...describeLimitations([detail], () => true),
      '',
      ...formatTable(portColumns(await fetchLabels(client)), detail.ports),
    ],
  });
}
