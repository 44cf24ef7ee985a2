import { isDpid } from '@linkvet/events';
import { stringify } from 'csv-stringify/sync';
import type { Inventory, LinkEnd } from '../inventory.ts';
import { PLACEHOLDER } from '../values/field.ts';

// A spreadsheet runs what starts with a sign, and makes numbers, dates and truth values of these.
const REWRITTEN_BY_SPREADSHEETS = /^(\P{L}|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\D*\d)/iu;

export function writeCsv({ switches, links }: Inventory): string {
  const by = links.every(({ a, b }) => isDpid(a.switch) && isDpid(b.switch)) ? 'dpid' : 'switch';
  const hasVlans = links.some(({ vlan }) => vlan !== undefined);
  const linkColumns = [
    `a_${by}`,
    'a_port',
    `b_${by}`,
    'b_port',
    'kind',
    'latency_class',
    ...(hasVlans ? ['vlan'] : []),
  ];
  const linkRows = links.map(({ a, b, kind, latencyClass, vlan }) => [
    ...endCells(a),
    ...endCells(b),
    kind,
    textCell(latencyClass),
    ...(hasVlans ? [String(vlan ?? '')] : []),
  ]);
  const switchRows = Object.entries(switches).map(([name, dpid]) => [textCell(name), dpidCell(dpid)]);

  const rows =
    switchRows.length === 0
      ? [linkColumns, ...linkRows]
      : [
          [...linkColumns, 'switch_name', 'switch_dpid'],
          ...linkRows.map((row) => [...row, '', '']),
          ...switchRows.map((row) => [...linkColumns.map(() => ''), ...row]),
        ];
  return stringify(rows, { quoted_match: /[;\t]/ });
}

function endCells(end: LinkEnd): string[] {
  return [
    isDpid(end.switch) ? dpidCell(end.switch) : textCell(end.switch),
    typeof end.port === 'number' ? String(end.port) : textCell(end.port),
  ];
}

/** No spreadsheet takes `0x...` for a number. */
function dpidCell(dpid: string): string {
  return `0x${dpid}`;
}

function textCell(text = ''): string {
  return REWRITTEN_BY_SPREADSHEETS.test(text) || PLACEHOLDER.test(text) ? `'${text}` : text;
}
