import { decodeText, detectEncoding, quoted, refuseOversize } from '@linkvet/text';
import { findHeader, type Header } from './csv/header.ts';
import { readNetbox } from './csv/read-netbox.ts';
import { readCsvPlan } from './csv/read-plan.ts';
import { Table } from './csv/table.ts';
import { looksLikeDot } from './dot/parse-graph.ts';
import { readDot } from './dot/read.ts';
import { Draft } from './draft.ts';
import { EntryError, Findings } from './findings.ts';
import type { Inventory, InventoryFormat, ParsedInventory } from './inventory.ts';
import { MAX_INVENTORY_BYTES } from './limits.ts';
import { looksLikeTree, readTree } from './tree/read-tree.ts';
import type { BareDpids } from './values/dpid.ts';

export interface ParseOptions {
  /** Only for messages: the format is recognised by content. */
  readonly fileName: string;
  readonly bareDpids?: BareDpids;
  /** The code page of a file that is neither UTF-8 nor UTF-16. */
  readonly encoding?: string;
}

const UNRECOGNISED =
  'this is not a known inventory format. Expected CSV with the header a_dpid,a_port,b_dpid,b_port, YAML or JSON ' +
  "with a list of links, a Faucet or containerlab file, Ryu's topology links, NetBox's cables, or a DOT graph";

/** Gives the whole inventory, or throws an `InputError` that lists the file's problems. */
export function parseInventory(bytes: Uint8Array, { fileName, bareDpids, encoding }: ParseOptions): ParsedInventory {
  refuseOversize(fileName, bytes.length, MAX_INVENTORY_BYTES);
  const text = decodeText(bytes, { fileName, encoding });
  const findings = new Findings(fileName);
  const draft = new Draft(findings, bareDpids);
  try {
    const format = readAnyFormat(text, draft);
    const inventory = draft.finish();
    if (inventory.links.length === 0) findings.warn('the file lists no links');
    if (detectEncoding(bytes, encoding).guessed) warnOfGuessedName(inventory, findings);
    return { format, ...inventory, warnings: findings.warnings };
  } catch (error) {
    throw error instanceof EntryError ? findings.fatal(error.message, error.line) : error;
  }
}

function readAnyFormat(text: string, draft: Draft): InventoryFormat {
  if (text.trim() === '') throw new EntryError('the file is empty');
  if (looksLikeDot(text)) {
    readDot(text, draft);
    return 'dot';
  }
  const header = findHeader(text);
  // A comment in YAML may well quote a CSV header.
  const isTable = header?.missing.length === 0 && text[header.offset] !== '#';
  const format = !isTable && looksLikeTree(text) ? readTree(text, draft) : header && readTable(text, header, draft);
  if (!format) throw new EntryError(UNRECOGNISED);
  return format;
}

function readTable(text: string, header: Header, draft: Draft): InventoryFormat {
  const { missing, layout, line } = header;
  if (missing.length > 0) throw new EntryError(`the header has no column ${missing.join(', and no ')}`, line);
  const read = layout === 'linkvet' ? readCsvPlan : readNetbox;
  read(new Table(text, header, draft.findings), draft);
  return layout === 'linkvet' ? 'csv' : 'netbox';
}

/** The code page matters only if a name that is kept has a letter outside ASCII. */
function warnOfGuessedName({ switches, links }: Inventory, findings: Findings): void {
  const inLinks = links.flatMap(({ a, b, latencyClass = '' }) => [a.switch, a.port, b.switch, b.port, latencyClass]);
  const name = [...Object.keys(switches), ...inLinks].map(String).find((text) => /\P{ASCII}/u.test(text));
  if (name === undefined) return;
  findings.warn(
    `the file is not UTF-8, so ${quoted(name)} was read as windows-1252. If that is wrong, pass --encoding`,
  );
}
