import type { Inventory, InventoryLink, LinkEnd } from '../inventory.ts';

// Both formats give each link one line, so that a diff of two exports shows whole links.

export function writeJson({ switches, links }: Inventory): string {
  const names = Object.entries(switches).map(([name, dpid]) => `${quote(name)}: ${quote(dpid)}`);
  const rows = links.map(({ a, b, kind, latencyClass, vlan }) => JSON.stringify({ a, b, kind, latencyClass, vlan }));
  const body = (lines: string[]): string => (lines.length === 0 ? '' : `\n    ${lines.join(',\n    ')}\n  `);
  return `{\n  "switches": {${body(names)}},\n  "links": [${body(rows)}]\n}\n`;
}

export function writeYaml({ switches, links }: Inventory): string {
  const names = Object.entries(switches).map(([name, dpid]) => `  ${quote(name)}: ${quote(dpid)}\n`);
  const switchSection = names.length === 0 ? '' : `switches:\n${names.join('')}`;
  return `${switchSection}links:${links.length === 0 ? ' []' : ''}\n${links.map(yamlLink).join('')}`;
}

function yamlLink({ a, b, kind, latencyClass, vlan }: InventoryLink): string {
  const latency = latencyClass === undefined ? '' : `, latency_class: ${quote(latencyClass)}`;
  const tag = vlan === undefined ? '' : `, vlan: ${vlan}`;
  return `  - { a: ${yamlEnd(a)}, b: ${yamlEnd(b)}, kind: ${kind}${latency}${tag} }\n`;
}

function yamlEnd(end: LinkEnd): string {
  return `{ switch: ${quote(end.switch)}, port: ${quote(end.port)} }`;
}

/** A JSON string is a YAML string too, and no reader of either can take it for a number or a truth value. */
function quote(value: string | number): string {
  return JSON.stringify(value);
}
