import { quoted } from '@linkvet/text';
import type { Draft } from '../draft.ts';
import { EntryError } from '../findings.ts';
import type { InventoryLink, LinkEnd } from '../inventory.ts';
import { readDpid } from '../values/dpid.ts';
import { readPort } from '../values/port.ts';
import { readSwitch } from '../values/switch.ts';
import { readTraits } from '../values/traits.ts';
import { child, entriesOf, fieldAt, fieldOf, itemsOf, type TreeNode } from './node.ts';

// `format` and `warnings` are there in the result of a check, which is a valid plan.
const PLAN_KEYS = ['switches', 'links', 'format', 'warnings'];
const LINK_KEYS = ['a', 'b', 'kind', 'latency_class', 'latencyClass', 'vlan'];
const END_KEYS = ['switch', 'port'];

/** linkvet's own YAML and JSON. */
export function readTreePlan(root: TreeNode, draft: Draft): void {
  const links = itemsOf(child(root, 'links'), 'links');
  draft.requireRoomFor(links.length);
  warnOfUnknownKeys(root, 'the plan', PLAN_KEYS, draft);
  for (const [name, node] of entriesOf(child(root, 'switches'), 'switches')) {
    draft.findings.check(node.line, () => {
      draft.nameSwitch(name, readDpid(fieldOf(node, 'a dpid'), draft.bareDpids), node.line);
    });
  }
  for (const link of links) draft.findings.check(link.line, () => draft.addLink(readLink(link, draft), link.line));
}

function readLink(link: TreeNode, draft: Draft): InventoryLink {
  warnOfUnknownKeys(link, 'a link', LINK_KEYS, draft);
  const latencyClass = fieldAt(link, 'latency_class').text || fieldAt(link, 'latencyClass').text;
  const traits = readTraits(fieldAt(link, 'kind').text, latencyClass, fieldAt(link, 'vlan'));
  return { a: readEnd(link, 'a', draft), b: readEnd(link, 'b', draft), ...traits };
}

function readEnd(link: TreeNode, side: 'a' | 'b', draft: Draft): LinkEnd {
  const end = child(link, side);
  if (!end) throw new EntryError(`the link has no end ${side}: write ${side}: { switch: leaf1, port: 1 }`);
  warnOfUnknownKeys(end, `end ${side}`, END_KEYS, draft);
  return { switch: readSwitch(fieldAt(end, 'switch'), draft), port: readPort(fieldAt(end, 'port')) };
}

function warnOfUnknownKeys(node: TreeNode, what: string, known: readonly string[], draft: Draft): void {
  for (const [key, { line }] of entriesOf(node, what)) {
    if (!known.includes(key)) draft.findings.warn(`ignored the unknown key ${quoted(key)} in ${what}`, line);
  }
}
