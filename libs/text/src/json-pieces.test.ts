import { expect, it } from 'vitest';
import { jsonPieces } from './json-pieces.ts';

const records = (count: number) => Array.from({ length: count }, (_, index) => ({ index, text: `"${index}"\n` }));

it.each([
  ['a number', 1],
  ['an empty object', {}],
  ['a long list', records(1_001)],
  ['a list that fills its last piece', records(500)],
  [
    'long lists among other fields',
    { gone: undefined, 'a"b': { list: records(600), none: null }, short: [1], empty: {} },
  ],
  ['a long list with holes', { list: [...records(300), undefined] }],
])('gives the text of JSON.stringify for %s', (_, value) => {
  expect([...jsonPieces(value)].join('')).toBe(JSON.stringify(value));
});

it('gives a small value whole, and no piece that grows with a list', () => {
  expect([...jsonPieces({ port: 1, list: records(3) })]).toHaveLength(1);
  const pieces = [...jsonPieces({ fabric: { links: records(20_000) } })];
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(10_000);
});
