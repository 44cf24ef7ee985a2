import { stripVTControlCharacters } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import {
  coloured,
  counted,
  formatJson,
  formatTable,
  plain,
  roughDuration,
  startProgress,
  type Column,
} from './index.ts';

type Row = [name: string | null, count: number];
const columns: Column<Row>[] = [
  { title: 'name', cell: ([name]) => name, tone: () => 'bad' },
  { title: 'n', cell: ([, count]) => count, align: 'right' },
];

afterEach(() => vi.unstubAllEnvs());

test('a table is aligned by what the terminal shows, in colour or not', () => {
  const rows: Row[] = [
    ['東京', 1],
    ['a\x1b[2J\n', 200],
    [null, 0],
  ];
  const expected = ['NAME          N', '東京          1', 'a\\x1b[2J\\n  200', '-             0'];
  expect(formatTable(columns, rows, plain)).toEqual(expected);
  expect(formatTable(columns, rows, coloured)[1]).toContain('\x1b[31m');
  expect(formatTable(columns, rows, coloured).map(stripVTControlCharacters)).toEqual(expected);
});

test('JSON keeps its value and holds nothing that a terminal obeys', () => {
  const value = { name: 'é\x9b2J\u202e\u{e0001}\x1b' };
  expect(formatJson(value)).toBe('{"name":"é\\u009b2J\\u202e\\udb40\\udc01\\u001b"}');
  expect(JSON.parse(formatJson(value))).toEqual(value);
});

test.each([
  [true, '\r\x1b[KReading...\r\x1b[KReading: 1,000 of 4,000 (25%)\r\x1b[K'],
  [false, ''],
])('progress, with a terminal: %s', (isTTY, expected) => {
  vi.stubEnv('TERM', 'xterm');
  let written = '';
  const progress = startProgress('Reading', { isTTY, columns: 80, write: (text) => (written += text) });
  progress.update(1_000, 4_000);
  progress.finish();
  expect(written).toBe(expected);
});

test('counts and durations read as words', () => {
  expect([counted(1, 'link'), counted(2_000, 'switch', 'switches')]).toEqual(['1 link', '2,000 switches']);
  expect([-5, 119_000, 120_000, 3 * 86_400_000].map(roughDuration)).toEqual(['0s', '119s', '2m', '3d']);
});
