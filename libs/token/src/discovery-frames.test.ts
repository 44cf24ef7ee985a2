import { decodeEthernet, decodeLldp, encodeEthernet, recogniseDialects } from '@linkvet/lldp';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DiscoveryFrames, Keyring, type Claims } from './index.ts';

const frames = new DiscoveryFrames(new Keyring('one secret'));
const source = Buffer.from('020000000001', 'hex');
const claims: Claims = {
  origin: { dpid: 'ffff00000000002a', port: 0xfffffe00 },
  epoch: 3,
  issuedAt: 1.8e12 + 0.25,
  serial: 7,
  routine: true,
};

describe('a discovery frame', () => {
  it('gives back the claims that it was built from', () => {
    const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
    const dpid = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }).map((value) => value.toString(16).padStart(16, '0'));
    const origin = fc.record({ dpid, port: uint32 });
    const anyClaims = fc.record({
      origin,
      epoch: uint32,
      issuedAt: fc.double({ min: 0, max: 4e12, noNaN: true }),
      serial: uint32,
      routine: fc.boolean(),
    });
    fc.assert(
      fc.property(anyClaims, fc.boolean(), (built, broadcast) => {
        expect(frames.open(frames.build(built, source, broadcast))).toEqual({ status: 'authentic', claims: built });
      }),
      { seed: 1 },
    );
  });

  it('is not authentic with any one bit of its LLDP changed, or cut short anywhere', () => {
    const frame = frames.build(claims, source);
    for (let bit = 14 * 8; bit < frame.length * 8; bit++) {
      const changed = Buffer.from(frame);
      changed[bit >> 3]! ^= 1 << (bit & 7);
      expect(frames.open(changed).status, `bit ${bit}`).not.toBe('authentic');
      expect(frames.open(frame.subarray(0, bit >> 3)).status).not.toBe('authentic');
    }
  });

  it('survives a VLAN tag and padding', () => {
    const decoded = decodeEthernet(frames.build(claims, source));
    const tagged = decoded.ok ? encodeEthernet({ ...decoded, tags: [{ tpid: 0x8100, tci: 5 }] }) : Buffer.alloc(0);
    expect(frames.open(Buffer.concat([tagged, Buffer.alloc(4)])).status).toBe('authentic');
  });

  it('is plain LLDP of at most 128 bytes that shows no dpid, port or name', () => {
    const frame = frames.build(claims, source);
    const token = Buffer.from(frame.subarray(-62, -2).toString(), 'base64');
    expect([decodeLldp(frame).ok, recogniseDialects(frame), frame.length <= 128]).toEqual([true, [], true]);
    expect(frame.toString('latin1')).not.toMatch(/linkvet|ffff00000000002a/i);
    expect(token.toString('hex')).not.toMatch(/ffff00000000002a|fffffe00/);
  });

  it("is another agent's under another master secret", () => {
    expect(new DiscoveryFrames(new Keyring('another secret')).open(frames.build(claims, source)).status).toBe(
      'foreign',
    );
  });
});
