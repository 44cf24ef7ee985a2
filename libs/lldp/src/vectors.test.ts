// Captures of real devices from tcpdump's tests.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decodeEthernet, decodeLldp, describeNeighbour, discoveryPayloadOffset, encodeLldp } from './index.ts';
import { recogniseDialect, type Neighbour } from './index.ts';

const folder = new URL('../../../../shared/vectors/lldp/', import.meta.url);
const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;

function framesIn(name: string): Buffer[] {
  const capture = readFileSync(new URL(name, folder));
  const frames: Buffer[] = [];
  for (let offset = FILE_HEADER_BYTES; offset < capture.length;) {
    const start = offset + RECORD_HEADER_BYTES;
    offset = start + capture.readUInt32LE(offset + 8);
    frames.push(capture.subarray(start, offset));
  }
  return frames;
}

describe.skipIf(!existsSync(folder))('public captures', () => {
  test.each<[string, number, Neighbour]>([
    ['LLDP_and_CDP.pcap', 8, { chassisId: '00:19:2f:a7:b2:8d', portId: 'Uplink to S1', systemName: 'S2.cisco.com' }],
    ['dcb_pfc.pcap', 4, { chassisId: '08:00:27:42:ba:59', portId: '08:00:27:42:ba:59' }],
    ['lldp-app-priority.pcap', 1, { chassisId: '00:00:00:02:00:02', portId: 'leaf0b-eth10', systemName: 'leaf0b' }],
    [
      'lldp_mudurl.pcap',
      2,
      { chassisId: '00:23:54:c2:57:02', portId: '00:23:54:c2:57:02', systemName: 'upstairs.ofcourseimright.com' },
    ],
  ])('%s holds %i LLDP frames, all from ordinary agents', (name, count, firstNeighbour) => {
    const frames = framesIn(name);
    expect(frames.filter((frame) => recogniseDialect(frame))).toEqual([]);
    const neighbours = frames
      .filter((frame) => discoveryPayloadOffset(frame) !== undefined)
      .map((frame) => {
        const [ethernet, result] = [decodeEthernet(frame), decodeLldp(frame)];
        if (!ethernet.ok || !result.ok) throw new Error(`${name} holds a frame that does not decode`);
        // Some devices pad beyond the End TLV.
        expect(Buffer.concat([encodeLldp(result.lldp, ethernet)], frame.length)).toEqual(frame);
        return describeNeighbour(result.lldp);
      });
    expect(neighbours).toHaveLength(count);
    expect(neighbours[0]).toEqual(firstNeighbour);
  });
});
