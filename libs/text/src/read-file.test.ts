import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readTextFile } from './read-file.ts';

const folder = mkdtempSync(join(tmpdir(), 'linkvet-text-'));
afterAll(() => rmSync(folder, { recursive: true }));

test('reads a file of exactly the limit and refuses a larger one', async () => {
  const path = join(folder, 'plan');
  writeFileSync(path, 'a\r\nb');
  expect(await readTextFile(path, 4)).toBe('a\nb');
  await expect(readTextFile(path, 3)).rejects.toThrow('larger than the limit of 3 bytes');
  truncateSync(path, 2 ** 21);
  await expect(readTextFile(path, 2 ** 20)).rejects.toThrow('larger than the limit of 1 MiB');
});

test('stops reading an endless stream at the limit', async () => {
  await expect(readTextFile('/dev/zero', 1000)).rejects.toThrow('larger than the limit');
});

test('reads a named pipe', async () => {
  const path = join(folder, 'pipe');
  execFileSync('mkfifo', [path]);
  const [text] = await Promise.all([readTextFile(path, 100), writeFile(path, 'piped')]);
  expect(text).toBe('piped');
});

test('reads standard input that is a socket', () => {
  const module = JSON.stringify(new URL('read-file.ts', import.meta.url));
  const script = `import(${module}).then((m) => m.readTextFile('/dev/stdin', 100)).then(console.log)`;
  expect(execFileSync(process.execPath, ['--import', 'tsx', '-e', script], { input: 'fed' }).toString()).toBe('fed\n');
});

test('names the cause', async () => {
  await expect(readTextFile(join(folder, 'absent'), 9)).rejects.toThrow('absent: no such file');
  await expect(readTextFile(folder, 9)).rejects.toThrow('this is a folder, not a file');
});

test.skipIf(process.getuid?.() === 0)('names a missing permission', async () => {
  const path = join(folder, 'private');
  writeFileSync(path, '', { mode: 0 });
  await expect(readTextFile(path, 9)).rejects.toThrow('no permission');
});
