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
import { NO_NAMES, readSwitchNames } from './switch-names.ts';
import { looksLikeTree, readTree } from './tree/read-tree.ts';
import type { BareDpids } from './values/dpid.ts';

export interface ParseOptions {
  /** Only for messages: the format is recognised by content. */
  readonly fileName: string;
  readonly bareDpids?: BareDpids;
  /** The code page of a file that is neither UTF-8 nor UTF-16. */
  readonly encoding?: string;
  /** Names for switches from elsewhere, as `parseSwitchNames` gives them. */
  readonly switches?: Inventory['switches'];
}

const CODE_FENCE = /^```\w*$/gm;
// A wrong guess leaves these. They must not stop a parser if they are only in a comment or a description.
const NOT_IN_WINDOWS_1252 = /[\x80-\x9f]/g;
const NOT_UTF8 = 'the file is not UTF-8: name its code page with --encoding';
const UNRECOGNISED =
  'this is not a known inventory format. Expected CSV with the header a_dpid,a_port,b_dpid,b_port, YAML or JSON ' +
  "with a list of links, a Faucet or containerlab file, Ryu's topology links, NetBox's cables, or a DOT graph";

/** Gives the whole inventory, or throws an `InputError` that lists the file's problems. */
export function parseInventory(bytes: Uint8Array, options: ParseOptions): ParsedInventory {
  return parse(bytes, options, 'links');
}

/** Reads a map of names to dpids: a table, a YAML or JSON mapping, or any inventory that names its switches. */
export function parseSwitchNames(bytes: Uint8Array, options: ParseOptions): Omit<ParsedInventory, 'links'> {
  const { format, switches, warnings } = parse(bytes, options, 'names');
  return { format, switches, warnings };
}

function parse(bytes: Uint8Array, options: ParseOptions, wanted: 'links' | 'names'): ParsedInventory {
  const { fileName, bareDpids, encoding, switches = {} } = options;
  refuseOversize(fileName, bytes.length, MAX_INVENTORY_BYTES);
  const { guessed } = detectEncoding(bytes, encoding);
  const decoded = decodeText(bytes, { fileName, encoding }).replace(CODE_FENCE, '');
  const text = guessed ? decoded.replace(NOT_IN_WINDOWS_1252, '\uFFFD') : decoded;
  const findings = new Findings(fileName);
  const draft = new Draft(findings, bareDpids);
  try {
    for (const [name, dpid] of Object.entries(switches)) draft.nameSwitch(name, dpid);
    const format = (wanted === 'names' && readSwitchNames(text, draft)) || readAnyFormat(text, draft);
    const inventory = draft.finish();
    if (wanted === 'names' && Object.keys(inventory.switches).length === 0) throw new EntryError(NO_NAMES);
    if (wanted === 'links' && inventory.links.length === 0) findings.warn('the file lists no links');
    if (guessed) warnOfGuessedName(inventory, findings);
    return { format, ...inventory, warnings: findings.warnings };
  } catch (error) {
    if (!(error instanceof EntryError)) throw error;
    throw findings.fatal(guessed ? `${error.message} (${NOT_UTF8})` : error.message, error.line);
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
  findings.warn(`${quoted(name)} is a guess, because ${NOT_UTF8}`);
}
