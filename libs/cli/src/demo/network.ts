import type { CablingPlan } from '@linkvet/events';
import { leafSpine, type Host, type Network } from '@linkvet/lab';

const [LEAVES, SPINES, HOSTS_PER_LEAF] = [4, 2, 5];

export const TAKEN_SWITCH = LEAVES + SPINES + 1;

export interface DemoNetwork {
  network: Network;
  plan: CablingPlan;
  /** The hosts of each leaf, by leaf number from 1. */
  host(leaf: number, index: number): Host;
}

/** Four leaves and two spines, and one more switch that hangs between two leaves and will be taken over. */
export function demoNetwork(): DemoNetwork {
  const network = leafSpine(LEAVES, SPINES);
  const hosts = Array.from({ length: LEAVES }, (_, leaf) => [
    network.hostOn(leaf + 1),
    ...Array.from({ length: HOSTS_PER_LEAF - 1 }, () => network.addHost(leaf + 1)),
  ]);
  const host = (leaf: number, index: number): Host => hosts[leaf - 1]?.[index] ?? network.hostOn(leaf);
  network.addCable(1, TAKEN_SWITCH);
  network.addCable(TAKEN_SWITCH, 4);

  // One uplink is planned and cabled. Another is planned for a port where a host now sits.
  const uplink = network.cableBetween(1, LEAVES + 1);
  const planned = [
    [uplink.a, uplink.b],
    [host(2, 3).port, network.addSparePort(LEAVES + 2)],
  ] as const;
  const links = planned.map(([a, b]) => ({
    a: { switch: a.dpid, port: a.port },
    b: { switch: b.dpid, port: b.port },
    kind: 'direct' as const,
  }));
  return { network, host, plan: { switches: [], links } };
}
