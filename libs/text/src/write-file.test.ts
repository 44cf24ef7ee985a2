import { mkdtemp, open, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { syncFolder, writePrivateFile } from './write-file.ts';

async function watchedFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'linkvet-write-'));
  const handle = await open(folder, 'r');
  const sync = vi.spyOn(Object.getPrototypeOf(handle), 'sync');
  await handle.close();
  onTestFinished(() => (sync.mockRestore(), rm(folder, { recursive: true })));
  return { folder, sync };
}

it('writes a file that comes in pieces', async () => {
  const { folder } = await watchedFolder();
  await writePrivateFile(join(folder, 'file'), ['one ', 'two']);
  expect(await readFile(join(folder, 'file'), 'utf8')).toBe('one two');
});

it('lets all who ask during a sync share the next, since the one under way may miss their change', async () => {
  const { folder, sync } = await watchedFolder();
  const syncsAtReturn = await Promise.all(
    Array.from({ length: 20 }, () => syncFolder(folder).then(() => sync.mock.settledResults.length)),
  );
  expect(syncsAtReturn).toEqual([1, ...Array<number>(19).fill(2)]);
});

it('does not pass the failure of one sync on to the next', async () => {
  const { folder, sync } = await watchedFolder();
  sync.mockRejectedValueOnce(new Error('EIO'));
  const outcomes = await Promise.allSettled([syncFolder(folder), syncFolder(folder)]);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});
