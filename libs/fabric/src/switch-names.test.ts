import { expect, test } from 'vitest';
import { SwitchNames } from './switch-names.ts';

const bridge = (dpid: string, connected = true) => ({ dpid, name: 'br-int', connected, changedAt: 0 });

test('a name follows its claimants as they come and go', () => {
  const names = new SwitchNames();
  const holder = () => names.holdersOf('br-int').named;
  names.claim(bridge('a'));
  expect(holder()).toBe('a');
  names.claim(bridge('b'));
  expect(holder()).toBeUndefined();
  names.claim(bridge('a', false));
  expect(holder()).toBe('b');
  names.drop(bridge('b'));
  expect(holder()).toBe('a');
});

test('the switches that share a name are gone through once, however often it is asked for', () => {
  const names = new SwitchNames();
  let looks = 0;
  for (const dpid of ['a', 'b'])
    names.claim(new Proxy(bridge(dpid), { get: (each, key) => (looks++, Reflect.get(each, key)) }));
  names.holdersOf('br-int');
  const before = looks;
  expect([names.holdersOf('br-int').named, looks]).toEqual([undefined, before]);
});
