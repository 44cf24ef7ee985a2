import { Network } from './network.ts';
import { seededRandom } from './random.ts';

/** A chain of switches 1 to `count`, each with a host on port 1. */
export function linear(count: number): Network {
  const network = new Network();
  for (let dpid = 1; dpid <= count; dpid++) network.addHost(dpid);
  for (let dpid = 1; dpid < count; dpid++) network.addCable(dpid, dpid + 1);
  return network;
}

/** `linear`, with its ends joined. */
export function ring(count: number): Network {
  const network = linear(count);
  network.addCable(count, 1);
  return network;
}

/** `depth` levels of switches, numbered level by level. Each switch of the last level has `fanout` hosts. */
export function tree(depth: number, fanout: number): Network {
  const network = new Network();
  network.addSwitch(1);
  let parent = 1;
  for (let level = 1; level <= depth; level++) {
    for (const lastOfLevel = network.switches.size; parent <= lastOfLevel; parent++) {
      for (let child = 0; child < fanout; child++) {
        if (level === depth) network.addHost(parent);
        else network.addCable(parent, network.switches.size + 1);
      }
    }
  }
  return network;
}

/** Leaves 1 to `leaves`, each with a host and a cable to each spine. The spines are numbered after the leaves. */
export function leafSpine(leaves: number, spines: number): Network {
  const network = new Network();
  for (let leaf = 1; leaf <= leaves; leaf++) network.addHost(leaf);
  for (let leaf = 1; leaf <= leaves; leaf++) {
    for (let spine = 1; spine <= spines; spine++) network.addCable(leaf, leaves + spine);
  }
  return network;
}

export interface RandomGraph {
  readonly switches: number;
  readonly links: number;
  readonly hosts?: number;
  readonly seed: number;
}

/** A connected graph. Two switches may be joined more than once, but no switch is joined to itself. */
export function randomGraph({ switches, links, hosts = 0, seed }: RandomGraph): Network {
  if (switches < 2 || links < switches - 1) {
    throw new Error(`A random graph needs two switches or more, and links to join them: not ${switches} and ${links}`);
  }
  const random = seededRandom(seed);
  const upTo = (highest: number): number => 1 + Math.floor(random() * highest);
  const network = new Network();
  for (let dpid = 2; dpid <= switches; dpid++) network.addCable(upTo(dpid - 1), dpid);
  while (network.cables.length < links) {
    const [a, b] = [upTo(switches), upTo(switches)];
    if (a !== b) network.addCable(a, b);
  }
  while (network.hosts.length < hosts) network.addHost(upTo(switches));
  return network;
}
