import { expect, test } from 'vitest';
import { linePages } from './line-pages.ts';

test('a line is whole wherever the chunks are cut', async () => {
  const text = 'one\n\ntwo\nthree';
  for (let cut = 0; cut <= text.length; cut++) {
    const lines = [];
    for await (const page of linePages([text.slice(0, cut), text.slice(cut)])) lines.push(...page);
    expect(lines).toEqual(['one', '', 'two', 'three']);
  }
});

test('a line that grows past the limit is refused, after the lines before it', async () => {
  const pages = linePages(['one\ntw', 'enty', '\n'], 5);
  expect((await pages.next()).value).toEqual(['one']);
  await expect(pages.next()).rejects.toThrow('the line is too long');
});
