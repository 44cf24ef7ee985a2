import { endsOf, type LinkId } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';

interface Node {
  readonly edges: { link: LinkId; to: Node }[];
  /** When the walk reached it, from 1. */
  order: number;
  /** The earliest node that its subtree reaches without the link that the walk came by. */
  low: number;
}

export function verifiedLinks({ links }: FabricView): LinkId[] {
  return links.all().flatMap(({ link, state }) => (state === 'verified' ? [link] : []));
}

function nodesOf(links: readonly LinkId[]): Iterable<Node> {
  const nodes = new Map<string, Node>();
  const nodeOf = (dpid: string): Node => {
    const node = nodes.get(dpid) ?? { edges: [], order: 0, low: 0 };
    nodes.set(dpid, node);
    return node;
  };
  for (const link of links) {
    const [a, b] = endsOf(link);
    nodeOf(a.dpid).edges.push({ link, to: nodeOf(b.dpid) });
    nodeOf(b.dpid).edges.push({ link, to: nodeOf(a.dpid) });
  }
  return nodes.values();
}

/** The links whose loss would part switches: Tarjan's walk, on its own stack, since a chain can be very long. */
export function findBridges(links: readonly LinkId[]): Set<LinkId> {
  const bridges = new Set<LinkId>();
  let reached = 0;
  for (const root of nodesOf(links)) {
    const path: { node: Node; cameBy?: LinkId }[] = root.order === 0 ? [{ node: root }] : [];
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const { node, cameBy } = step;
      if (node.order === 0) node.low = node.order = ++reached;
      const edge = node.edges.pop();
      if (edge?.to.order === 0) path.push({ node: edge.to, cameBy: edge.link });
      else if (edge && edge.link !== cameBy) node.low = Math.min(node.low, edge.to.order);
      if (edge) continue;

      path.pop();
      const parent = path.at(-1)?.node;
      if (!parent || !cameBy) continue;
      parent.low = Math.min(parent.low, node.low);
      if (node.low > parent.order) bridges.add(cameBy);
    }
  }
  return bridges;
}
