import { parseInventory } from '@linkvet/inventory';
import { expect, test } from 'vitest';
import { connected, decided, dpid, link, startBench, type Served } from '../api.fixture.ts';

const ODD_NAME = 'a"]; evil -- "b';

async function serveFabric(): Promise<Served> {
  const { serve, emit } = await startBench();
  const circuit = { a: { switch: dpid(1), port: 1 }, b: { switch: dpid(26), port: 49 }, kind: 'indirect' as const };
  const api = await serve({ inventory: { switches: [], links: [circuit] } });
  const port = (number: number, status: 'up' | 'gone') => ({
    port: number,
    name: `swp${number}`,
    mac: '02:00:00:00:1a:31',
    status,
  });
  await emit(connected(1), connected(26, { name: ODD_NAME, ports: [port(49, 'up'), port(50, 'gone')] }), connected(3));
  await emit({ type: 'switch.disconnected', data: { dpid: dpid(3), session: 'one', cause: 'A test' } });
  await emit(
    decided(link(1, 1, 26, 49), 'verified'),
    decided(link(1, 2, 1, 3), 'rejected'),
    decided(link(1, 4, 3, 1), 'down'),
  );
  return api;
}

test("Ryu's routes list each direction of a verified link, and connected switches", async () => {
  const api = await serveFabric();
  const near = { dpid: '0000000000000001', port_no: '00000001', hw_addr: '02:00:00:00:01:01', name: 's1-eth1' };
  const far = { dpid: '000000000000001a', port_no: '00000031', hw_addr: '02:00:00:00:1a:31', name: 'swp49' };
  expect(await api.get('/v1.0/topology/links')).toEqual([
    { src: near, dst: far },
    { src: far, dst: near },
  ]);
  expect(await api.get(`/v1.0/topology/links/${far.dpid}`)).toEqual([{ src: far, dst: near }]);
  expect(await api.get('/v1.0/topology/switches')).toMatchObject([{ dpid: near.dpid }, { dpid: far.dpid }]);
  expect(await api.get(`/v1.0/topology/switches/${far.dpid}`)).toEqual([{ dpid: far.dpid, ports: [far] }]);
  expect(await api.get(`/v1.0/topology/switches/${dpid(3)}`)).toEqual([]);
});

test('ONOS gets each direction with its type', async () => {
  expect(await (await serveFabric()).get('/v1/topology/onos')).toEqual({
    links: {
      'of:0000000000000001/1-of:000000000000001a/49': { basic: { type: 'INDIRECT' } },
      'of:000000000000001a/49-of:0000000000000001/1': { basic: { type: 'INDIRECT' } },
    },
  });
});

test('the DOT graph reads back as an inventory, whatever a switch calls itself', async () => {
  const bytes = await (await (await serveFabric()).call('/v1/topology/dot')).arrayBuffer();
  const { switches, links } = parseInventory(new Uint8Array(bytes), { fileName: 'topology' });
  expect({ ...switches }).toEqual({ s1: dpid(1), [ODD_NAME]: dpid(26) });
  expect(links).toEqual([{ a: { switch: dpid(1), port: 1 }, b: { switch: dpid(26), port: 49 }, kind: 'indirect' }]);
});
