import { expect, it } from 'vitest';
import { Keyring } from './keyring.ts';
import { seal, unseal, type Claims } from './token.ts';

// Edges and verifiers of different releases read each other's tokens, and replay reads those in old logs.
const TOKEN = '00000003d67703e02817310287159e295e69a9dd70abaf4a2adf3f1805a94e7066f8905a28a3b46dc56110d2a4';
const keyring = new Keyring('one secret');
const claims: Claims = {
  origin: { dpid: 'ffff00000000002a', port: 0xfffffe00 },
  epoch: 3,
  issuedAt: 1.8e12 + 0.25,
  serial: 7,
  routine: true,
};

it('seals claims into the released bytes', () => {
  expect(seal(claims, keyring).toString('hex')).toBe(TOKEN);
});

it('opens the released bytes', () => {
  expect(unseal(Buffer.from(TOKEN, 'hex'), keyring)).toEqual(claims);
});
