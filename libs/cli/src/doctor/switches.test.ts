import type { SwitchView } from '@linkvet/api';
import { DEFAULT_POLICY } from '@linkvet/events';
import { expect, test } from 'vitest';
import { checkRuleTables, checkSwitch } from './switches.ts';

const features = { groups: true, fastFailover: true, liveness: true, tls: false };
const sound = { label: 's1', connected: true, address: '127.0.0.1:4000', features, audit: null, trouble: null };

test.each<[Partial<SwitchView>, string]>([
  [{ address: '[::1]:4000' }, 'ok: Has groups, fast failover, liveness, no TLS'],
  [{ address: '192.0.2.1:4000' }, 'warning: It connects from 192.0.2.1:4000 without TLS'],
  [{ address: '192.0.2.1:4000', features: { ...features, tls: true } }, 'ok: '],
  [{ features: { ...features, fastFailover: false } }, 'warning: It has no fast-failover groups'],
  [{ features: { ...features, liveness: false } }, 'warning: No port reports the LIVE flag'],
  [{ trouble: 'table full' }, 'failure: It refused the rules of linkvet: table full'],
  [{ audit: { outcome: 'suspect', code: 'diverted', message: 'A rule diverts LLDP' } }, 'failure: Its links cannot be'],
  [{ connected: false, trouble: 'table full' }, 'warning: Not connected'],
])('a switch with %j', (change, expected) => {
  const findings = checkSwitch({ ...sound, ...change } as SwitchView, { ...DEFAULT_POLICY, failover: true });
  expect(findings.map(({ outcome, message }) => `${outcome}: ${message}`)).toEqual([expect.stringContaining(expected)]);
});

test('a table for a switch that is not known gets a warning', () => {
  const switches = [{ dpid: '0000000000000001', name: 'leaf1' } as SwitchView];
  const ruleTables = ['leaf1', '0000000000000001', 'laef2', null].map((name) => ({ switch: name, table: 100 }));
  expect(checkRuleTables(switches, { ...DEFAULT_POLICY, ruleTables })).toMatchObject([
    { outcome: 'warning', message: expect.stringContaining('names laef2, which') },
  ]);
});
