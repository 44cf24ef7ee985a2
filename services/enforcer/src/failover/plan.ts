import { endsOf, type FailoverGroup, type LinkId } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import type { GroupIds } from './group-ids.ts';
import { graphOf, nextHopsTo, type Graph } from './next-hops.ts';

/** A verified link still forwards while its switch is out of touch, as all are when linkvet stops or starts. */
export function trustedGraph({ links, inventory }: FabricView): Graph {
  // A group can choose a port, but not one of several neighbours behind it.
  const isPointToPoint = (link: LinkId): boolean => endsOf(link).every((end) => inventory.allAt(end).length <= 1);
  return graphOf(
    links
      .all()
      .flatMap(({ link, state, carrierKept }) => (state === 'verified' || carrierKept ? link : []))
      .filter(isPointToPoint),
  );
}

/** By dpid. A group that has lost its destination stays, with no ports, because rules may point at it. */
export function planGroups(graph: Graph, ids: GroupIds, { switches }: FabricView): Map<string, FailoverGroup[]> {
  const plan = new Map<string, FailoverGroup[]>();
  const add = (dpid: string, group: FailoverGroup): void => {
    const groups = plan.get(dpid) ?? [];
    plan.set(dpid, groups);
    groups.push(group);
  };
  for (const [destination, id] of Object.entries(ids)) {
    for (const [dpid, ports] of nextHopsTo(destination, graph, id)) add(dpid, { id, destination, ports });
  }
  for (const { dpid, groups } of switches.all()) {
    const reached = new Set(plan.get(dpid)?.map(({ id }) => id));
    for (const { id, destination } of groups?.groups ?? [])
      if (!reached.has(id)) add(dpid, { id, destination, ports: [] });
  }
  for (const groups of plan.values()) groups.sort((a, b) => a.id - b.id);
  return plan;
}

export function sameGroups(these: readonly FailoverGroup[], those: readonly FailoverGroup[]): boolean {
  const isSame = ({ id, ports }: FailoverGroup, index: number): boolean =>
    id === those[index]?.id && ports.join() === those[index].ports.join();
  return these.length === those.length && these.every(isSame);
}
