import { quoted } from '@linkvet/text';
import type { Draft } from '../draft.ts';
import { EntryError } from '../findings.ts';
import type { LinkEnd } from '../inventory.ts';
import type { Field } from '../values/field.ts';
import { readPort } from '../values/port.ts';
import { readDevice } from '../values/switch.ts';
import type { Row, Table } from './table.ts';

interface Termination {
  readonly device: Field;
  readonly name: Field;
  readonly type: string;
}

/** NetBox's cable table, as it exports it or as it imports it. */
export function readNetbox(table: Table, draft: Draft): void {
  const [status, cableType] = [table.column('Status'), table.column('Type')];
  const [readA, readB] = [terminationReader(table, 'a'), terminationReader(table, 'b')];
  const isExport = table.header.layout === 'netbox-export';
  if (isExport && !table.has('Status')) draft.findings.warn('there is no Status column, so every cable counts');

  const statusOf = (row: Row): string => {
    const { text } = status(row);
    if (text === '' && isExport && table.has('Status')) throw new EntryError('the status is missing');
    return text || 'connected';
  };

  draft.requireRoomFor(table.rows.length);
  for (const row of table.rows) {
    draft.findings.check(row.line, () => {
      const [a, b] = [readA(row), readB(row)];
      const reason = whyCableIsSkipped(statusOf(row), cableType(row).text) ?? whyEndIsSkipped(a) ?? whyEndIsSkipped(b);
      if (reason) draft.findings.warn(`skipped a cable ${reason}`, row.line);
      else draft.addLink({ a: toEnd(a), b: toEnd(b), kind: 'direct' }, row.line);
    });
  }
}

function terminationReader(table: Table, side: 'a' | 'b'): (row: Row) => Termination {
  const device = table.column(`side_${side}_device`, `Device ${side}`, `Side ${side}`);
  const name = table.column(`side_${side}_name`, `Termination ${side}`);
  const type = table.column(`side_${side}_type`);
  const clean = table.header.layout === 'netbox-export' ? withoutLabel : (field: Field): Field => field;
  return (row) => ({ device: clean(device(row)), name: clean(name(row)), type: type(row).text });
}

/** An export shows `leaf1 (asset tag)` and `swp1 (label)`. */
function withoutLabel(field: Field): Field {
  return { ...field, text: field.text.replace(/ \([^()]*\)(?=,|$)/g, '') };
}

function whyCableIsSkipped(status: string, cableType: string): string | undefined {
  if (!/^connected\.?$/i.test(status.normalize('NFKC'))) return `whose status is ${quoted(status)}`;
  return cableType.toLowerCase() === 'power' ? 'for power' : undefined;
}

function whyEndIsSkipped({ device, name, type }: Termination): string | undefined {
  if (!/^((dcim\.)?interface)?$/i.test(type)) return `that ends on ${quoted(type)}, not on an interface`;
  if (device.text === '' || name.text === '') return 'that lacks a device or an interface at one end';
  return name.text.includes(',') ? 'with several terminations at one end' : undefined;
}

function toEnd({ device, name }: Termination): LinkEnd {
  return { switch: readDevice(device), port: readPort(name) };
}
