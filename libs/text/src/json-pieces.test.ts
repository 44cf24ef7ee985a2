import { expect, it } from 'vitest';
import { jsonPieces, parseJsonPieces } from './json-pieces.ts';

const records = (count: number) => Array.from({ length: count }, (_, index) => ({ index, text: `"\n\t\u2028,` }));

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
])('writes and reads what JSON.stringify and JSON.parse do, for %s', async (_, value) => {
  const [text, plain] = [[...jsonPieces(value)].join(''), JSON.stringify(value)];
  expect(JSON.stringify(JSON.parse(text))).toBe(plain);
  for (const written of [text, plain])
    expect(await parseJsonPieces(written.match(/[^]{1,97}/g)!)).toEqual(JSON.parse(plain));
});

it('gives a small value whole, and no piece that grows with a list', () => {
  expect([...jsonPieces({ port: 1, list: records(3) })]).toHaveLength(1);
  const pieces = [...jsonPieces({ fabric: { links: records(20_000) } })];
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(10_000);
});

it('lets a reader drop items of a long list, by the name of that list', async () => {
  const value = { fabric: { kept: records(600), thinned: records(600), dropped: records(600) } };
  const read = await parseJsonPieces(jsonPieces(value), (list, items) =>
    items.filter((item) => list === 'kept' || (list === 'thinned' && (item as { index: number }).index < 2)),
  );
  expect(read).toEqual({ fabric: { kept: records(600), thinned: records(2), dropped: [] } });
});

it('refuses text that was cut short', async () => {
  const pieces = [...jsonPieces({ list: records(600) })];
  await expect(parseJsonPieces(pieces.slice(0, 3))).rejects.toThrow(SyntaxError);
});
