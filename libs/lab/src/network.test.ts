import { describe, expect, it } from 'vitest';
import { parseControllerAddress } from './controller-address.ts';
import { dpidOf, leafSpine, linear, linkId, Network, randomGraph, ring, tree } from './index.ts';
import { shortestPath } from './paths.ts';

describe('a network description', () => {
  it.each([
    ['linear', linear(8), [8, 7, 8]],
    ['ring', ring(5), [5, 5, 5]],
    ['tree', tree(4, 4), [85, 84, 256]],
    ['leaf-spine', leafSpine(4, 2), [6, 8, 4]],
    ['random', randomGraph({ switches: 1000, links: 10_000, hosts: 3, seed: 1 }), [1000, 10_000, 3]],
  ])('%s has the right number of switches, cables and hosts', (_, { switches, cables, hosts }, counts) => {
    expect([switches.size, cables.length, hosts.length]).toEqual(counts);
  });

  it('makes the same connected graph from the same seed', () => {
    const graph = (seed: number) =>
      randomGraph({ switches: 30, links: 29, seed }).cables.map(({ a, b }) => [a, b] as const);
    expect(graph(7)).toEqual(graph(7));
    expect(graph(7)).not.toEqual(graph(8));
    for (let dpid = 2; dpid <= 30; dpid++) {
      expect(shortestPath(graph(7), dpidOf(dpid), { dpid: dpidOf(1), port: 99 })[0]!.dpid).toBe(dpidOf(dpid));
    }
  });

  it('orders a link id by dpid, then by port as a number', () => {
    const [low, high] = [dpidOf(2), dpidOf(0xffff000000000001n)];
    expect(linkId({ dpid: high, port: 1 }, { dpid: low, port: 5 })).toBe(`${low}:5-${high}:1`);
    expect(linkId({ dpid: low, port: 10 }, { dpid: low, port: 9 })).toBe(`${low}:9-${low}:10`);
  });

  it('steps over taken ports, and refuses to use one twice', () => {
    const network = new Network();
    const taken = network.addSparePort({ dpid: dpidOf(1), port: 2 });
    expect(network.addCable(1, 1)).toMatchObject({ a: { port: 3 }, b: { port: 4 } });
    expect(() => network.addHost(taken)).toThrow('already in use');
  });

  it.each(['1', 'ABCDEF0123456789', 0, -1, 1.5, 2 ** 60, 2n ** 64n])('refuses the dpid %s', (ref) => {
    expect(() => dpidOf(ref)).toThrow('is not a dpid');
  });

  it('takes controllers on loopback only', () => {
    expect(parseControllerAddress('ssl:localhost:6653')).toEqual({ protocol: 'ssl', host: '127.0.0.1', port: 6653 });
    expect(() => parseControllerAddress('127.0.0.1.example:6653')).toThrow('loopback only');
    expect(() => parseControllerAddress('127.0.0.1')).toThrow('HOST:PORT');
  });
});
