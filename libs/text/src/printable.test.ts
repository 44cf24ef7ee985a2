import { expect, test } from 'vitest';
import { printable, quoted } from './printable.ts';

test.each([
  ['Zürich 東京 swp1/2', 'Zürich 東京 swp1/2'],
  ['\x1b[2Jleaf', '\\x1b[2Jleaf'],
  ['\x9b31m\x7f', '\\x9b31m\\x7f'],
  ['a\r\nb\tc\u2028', 'a\\r\\nb\\tc\\u{2028}'],
  ['\u202e1fael\u2066\u200b', '\\u{202e}1fael\\u{2066}\\u{200b}'],
  ['\ud800', '\\u{d800}'],
])('shows %j as %s, however often it is applied', (text, shown) => {
  expect(printable(text)).toBe(shown);
  expect(printable(shown)).toBe(shown);
});

test('cuts a long value short', () => {
  expect(quoted('x'.repeat(1000))).toBe(`"${'x'.repeat(60)}..."`);
});
