import { deriveId, stamp, type Draft, type Event } from '@linkvet/events';
import { expect, it } from 'vitest';
import { Fabric } from './fabric.ts';

const dpid = '0000000000000001';
const report = (port: number) => ({ port, name: `p${port}`, mac: '02:00:00:00:00:01', status: 'up' });

it('counts the ports of switches that have no link yet in the size of the fabric', () => {
  const fabric = new Fabric();
  const sizeAfter = (type: string, data: object) => {
    fabric.apply({ ...stamp({ type, data } as Draft, deriveId(type), 'edge', null), at: 1 } as Event);
    expect(new Fabric(fabric.snapshot()).size).toBe(fabric.size);
    return fabric.size;
  };
  const connection = { dpid, session: 's', name: null, ports: [1, 2, 3].map(report) };
  expect([
    sizeAfter('switch.connected', connection),
    sizeAfter('switch.connected', connection),
    sizeAfter('port.changed', { dpid, ...report(3) }),
    sizeAfter('port.changed', { dpid, ...report(4) }),
    sizeAfter('switch.disconnected', { dpid, session: 's' }),
    sizeAfter('switch.forgotten', { dpid }),
  ]).toEqual([3, 3, 3, 4, 4, 0]);
});
