import { expect, test } from 'vitest';
import { withSteadySpreads } from '../infra/steady-spreads.ts';

test('puts an empty spread before each leading one that has company', () => {
  expect(withSteadySpreads('f({ ...a, b: { /* é */ ...c, ...d } }, <T>(e: T) => ({\n  ...e,\n  g }));')).toBe(
    'f({ ...{}, ...a, b: { /* é */ ...{}, ...c, ...d } }, <T>(e: T) => ({\n  ...{}, ...e,\n  g }));',
  );
});

test.each([
  'const copy = { ...a };',
  'const later = { b, ...a };',
  'const { b, ...rest } = a; ({ ...rest } = a);',
  'const list = [...a, b];',
  'const text = "{ ...a, b }" + `{ ...a, b }`; // { ...a, b }',
])('leaves %s alone', (source) => {
  expect(withSteadySpreads(source)).toBe(source);
});
