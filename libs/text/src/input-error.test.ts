import { expect, test } from 'vitest';
import { InputError } from './input-error.ts';

test('lists each problem with its place, safe for a terminal', () => {
  const error = new InputError([
    { file: 'plan.csv', line: 3, message: 'bad\n\x1b[0m' },
    { file: 'plan.csv', message: 'empty' },
    { line: 9, message: 'odd' },
  ]);
  expect(error.message).toBe('plan.csv:3: bad\\n\\x1b[0m\nplan.csv: empty\nline 9: odd');
});

test('keeps the lines of a plain message', () => {
  expect(new InputError('no server\nInstall one').message).toBe('no server\nInstall one');
});

test('keeps 50 problems and says that there are more', () => {
  const error = new InputError(Array.from({ length: 51 }, () => ({ message: 'bad' })));
  expect(error.problems).toHaveLength(50);
  expect(error.message).toMatch(/Only the first 50 problems are listed.$/);
});
