import type { Draft } from '../draft.ts';
import type { LinkEnd } from '../inventory.ts';
import { readDpid } from '../values/dpid.ts';
import { readPort } from '../values/port.ts';
import { readDpidOrName, readSwitch } from '../values/switch.ts';
import { readTraits } from '../values/traits.ts';
import type { Row, Table } from './table.ts';

/** linkvet's own CSV. A row holds a link, a switch's name and dpid, or both. */
export function readCsvPlan(table: Table, draft: Draft): void {
  const [name, dpid] = [table.column('switch_name'), table.column('switch_dpid')];
  const [kind, latencyClass] = [table.column('kind'), table.column('latency_class')];
  const vlan = table.column('vlan', 'vlan_id');
  const [readA, readB] = [endReader(table, 'a', draft), endReader(table, 'b', draft)];
  const endColumns = ['a', 'b'].flatMap((side) => ['dpid', 'switch', 'port'].map((part) => `${side}_${part}`));
  const endFields = endColumns.map((heading) => table.column(heading));

  const linkRows: Row[] = [];
  for (const row of table.rows) {
    draft.findings.check(row.line, () => {
      const namesSwitch = name(row).text !== '' || dpid(row).text !== '';
      if (namesSwitch) draft.nameSwitch(name(row).text, readDpid(dpid(row), draft.bareDpids), row.line);
      if (endFields.some((field) => field(row).text !== '')) draft.requireRoomFor(linkRows.push(row));
      else if (!namesSwitch) draft.findings.warn('skipped a row with no link in it', row.line);
    });
  }
  for (const row of linkRows) {
    draft.findings.check(row.line, () => {
      draft.addLink(
        { a: readA(row), b: readB(row), ...readTraits(kind(row).text, latencyClass(row).text, vlan(row)) },
        row.line,
      );
    });
  }
}

/** Where a row has both a dpid and a switch, the dpid counts and the switch is only a label. */
function endReader(table: Table, side: 'a' | 'b', draft: Draft): (row: Row) => LinkEnd {
  const dpid = table.column(`${side}_dpid`);
  const name = table.column(`${side}_switch`);
  const port = table.column(`${side}_port`);
  return (row) => ({
    switch: dpid(row).text === '' ? readSwitch(name(row), draft) : readDpidOrName(dpid(row), draft),
    port: readPort(port(row)),
  });
}
