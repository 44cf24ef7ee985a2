import type { Network } from './network.ts';
import { linkId, portId, type Dpid, type Port } from './port.ts';

type Ends = readonly [Port, Port];

/** For each switch, the cables that leave it, near end first. */
function cablesBySwitch(cables: readonly Ends[]): Map<Dpid, Ends[]> {
  const bySwitch = new Map<Dpid, Ends[]>();
  for (const [a, b] of cables) {
    for (const ends of [[a, b] as const, [b, a] as const]) {
      bySwitch.set(ends[0].dpid, [...(bySwitch.get(ends[0].dpid) ?? []), ends]);
    }
  }
  return bySwitch;
}

/** The port by which each switch on a shortest path sends a frame on, from the switch `from` out of the port `to`. */
export function shortestPath(cables: readonly Ends[], from: Dpid, to: Port): Port[] {
  const bySwitch = cablesBySwitch(cables);
  const paths = new Map<Dpid, Port[]>([[to.dpid, [to]]]);
  for (const [dpid, path] of paths) {
    if (dpid === from) return path;
    for (const [, far] of bySwitch.get(dpid) ?? []) if (!paths.has(far.dpid)) paths.set(far.dpid, [far, ...path]);
  }
  throw new Error(`No cables lead from ${from} to ${portId(to)}`);
}

/** The pairs of managed ports between which LLDP passes through unmanaged switches alone. */
export function indirectLinks(network: Network, cables: readonly Ends[]): string[] {
  const bySwitch = cablesBySwitch(cables);
  const links = new Set<string>();
  for (const [start, first] of [...bySwitch.values()].flat()) {
    if (network.switch(start.dpid).unmanaged || !network.switch(first.dpid).unmanaged?.passesLldp) continue;
    const reached = new Set([first.dpid]);
    for (const dpid of reached) {
      for (const [, far] of bySwitch.get(dpid) ?? []) {
        const { unmanaged } = network.switch(far.dpid);
        if (unmanaged?.passesLldp) reached.add(far.dpid);
        else if (!unmanaged && portId(far) !== portId(start)) links.add(linkId(start, far));
      }
    }
  }
  return [...links].sort();
}
