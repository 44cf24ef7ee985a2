import { expect, test } from 'vitest';
import { parseMoment } from './moment.ts';

const NOW = Date.UTC(2030, 0, 31, 12);

test.each([
  ['912', { position: 912 }],
  ['now', { time: NOW }],
  ['90m', { time: Date.UTC(2030, 0, 31, 10, 30) }],
  ['1.5h ago', { time: Date.UTC(2030, 0, 31, 10, 30) }],
  ['2030-01-31', { time: Date.UTC(2030, 0, 31) }],
  ['2030-01-31 12:00', { time: NOW }],
  ['2030-01-31T12:00:00.000Z', { time: NOW }],
  ['2030-01-31 12:00:00 UTC', { time: NOW }],
  ['2030-01-31T07:00-0500', { time: NOW }],
  ['2030-01-31T14:00:00 02:00', { time: NOW }],
])('%s is a moment', (text, moment) => expect(parseMoment(text, NOW)).toEqual(moment));

test.each(['', '-5', '3M', '01/02/2030', '2030-02-30', '2030-13-01', '2030-01-31T25:00'])('%j is none', (text) => {
  expect(() => parseMoment(text)).toThrow('is no moment');
});
