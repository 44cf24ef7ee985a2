import { quoted } from '@linkvet/text';
import type {
  AttributeASTNode,
  ClusterStatementASTNode,
  CommentASTNode,
  EdgeASTNode,
  EdgeTargetASTNode,
  LiteralASTNode,
  NodeASTNode,
} from '@ts-graphviz/ast';
import type { Draft } from '../draft.ts';
import { EntryError } from '../findings.ts';
import type { LinkEnd } from '../inventory.ts';
import { readDpid } from '../values/dpid.ts';
import { textField, type Field } from '../values/field.ts';
import { readPort } from '../values/port.ts';
import { readDevice } from '../values/switch.ts';
import { readTraits } from '../values/traits.ts';
import { parseGraph } from './parse-graph.ts';

const ATTRIBUTE_NAMES = ['dpid', 'kind', 'latency_class', 'vlan', 'tailport', 'headport'] as const;
type Attributes = Partial<Record<(typeof ATTRIBUTE_NAMES)[number], Field>>;

interface Statement {
  readonly syntax: NodeASTNode | EdgeASTNode;
  readonly attributes: Attributes;
  readonly line: number;
}

/** Cumulus PTM's `topology.dot`, with attributes of linkvet's own for dpids, kinds, latency classes and VLANs. */
export function readDot(text: string, draft: Draft): void {
  const statements = [...flatten(parseGraph(text), {})];
  for (const { syntax, attributes, line } of statements) {
    const { dpid } = attributes;
    if (syntax.type !== 'Node' || !dpid) continue;
    draft.findings.check(line, () => draft.nameSwitch(toField(syntax.id).text, readDpid(dpid, draft.bareDpids), line));
  }
  for (const { syntax, attributes, line } of statements) {
    if (syntax.type !== 'Edge') continue;
    draft.findings.check(line, () => {
      const [tail, head, third] = syntax.targets;
      if (third) throw new EntryError('a chain of edges puts its middle port in two links');
      const traits = readTraits(attributes.kind?.text ?? '', attributes.latency_class?.text ?? '', attributes.vlan);
      draft.addLink({ a: readEnd(tail, attributes.tailport), b: readEnd(head, attributes.headport), ...traits }, line);
    });
  }
}

/** `edge [...]` sets defaults up to the end of its subgraph. */
function* flatten(body: readonly ClusterStatementASTNode[], inherited: Attributes): Generator<Statement> {
  let edgeDefaults = inherited;
  for (const syntax of body) {
    const line = syntax.location?.start.line ?? 1;
    if (syntax.type === 'Subgraph') yield* flatten(syntax.children, edgeDefaults);
    if (syntax.type === 'Node') yield { syntax, attributes: withAttributes({}, syntax.children), line };
    if (syntax.type === 'Edge') yield { syntax, attributes: withAttributes(edgeDefaults, syntax.children), line };
    if (syntax.type === 'AttributeList' && syntax.kind === 'Edge') {
      edgeDefaults = withAttributes(edgeDefaults, syntax.children);
    }
  }
}

function withAttributes(defaults: Attributes, list: readonly (AttributeASTNode | CommentASTNode)[]): Attributes {
  const attributes = { ...defaults };
  for (const item of list) {
    if (item.type !== 'Attribute') continue;
    const key: string = item.key.value;
    const name = ATTRIBUTE_NAMES.find((known) => known === key);
    if (name) attributes[name] = toField(item.value);
  }
  return attributes;
}

function readEnd(target: EdgeTargetASTNode, portAttribute: Field | undefined): LinkEnd {
  if (target.type !== 'NodeRef') throw new EntryError('an edge must join two ports, not a group of nodes');
  const device = readDevice(toField(target.id));
  const port = target.port ? toField(target.port) : portAttribute;
  if (!port) throw new EntryError(`the edge has no port at ${quoted(device)}: write "switch":"port"`);
  return { switch: device, port: readPort(port) };
}

/** The parser undoes `\"` and leaves `\\`. */
function toField({ value }: LiteralASTNode): Field {
  return textField(value.replaceAll('\\\\', '\\'));
}
