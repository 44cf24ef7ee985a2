import { copyFile, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Keyring } from '@linkvet/token';
import { expect, test } from 'vitest';
import { StateFolder } from './state-folder.ts';
import { temporaryFolder } from './state.fixture.ts';

test('changes take effect in order, and a start clears what was half written', async () => {
  const folder = await temporaryFolder();
  await Promise.all([folder.write('kept', 1), folder.write('kept', 2), folder.write('gone', 1), folder.remove('gone')]);
  await writeFile(join(folder.path, 'kept.draft'), 'half');
  expect([await folder.open(), await folder.read('kept')]).toEqual([['kept'], 2]);
  await expect(readFile(join(folder.path, 'kept.draft'))).rejects.toThrow('ENOENT');
});

test('a file is refused if it was altered, renamed, or written with another secret', async () => {
  const folder = await temporaryFolder();
  const path = join(folder.path, 'one');
  await folder.write('one', { state: 'rejected' });
  const stranger = new StateFolder(folder.path, new Keyring('another master secret, of another installation'));
  await expect(stranger.read('one')).rejects.toThrow('another master secret');
  await copyFile(path, join(folder.path, 'two'));
  await expect(folder.read('two')).rejects.toThrow('damaged');
  await writeFile(path, (await readFile(path, 'utf8')).replace('rejected', 'verified'));
  await expect(folder.read('one')).rejects.toThrow('damaged');
});

test("a new master secret takes over the files of the alternate one, and no stranger's", async () => {
  const { path } = await temporaryFolder();
  const under = (secret: string, alternate?: string) => new StateFolder(path, new Keyring(secret, alternate));
  await under('old').write('ours', { port: 1 });
  await under('a stranger').write('theirs', { port: 2 });
  await under('new', 'old').open();
  expect(await under('new').read('ours')).toEqual({ port: 1 });
  await expect(under('new').read('theirs')).rejects.toThrow('another master secret');
});

test('other work goes on while a large file is made, and it reads back whole', async () => {
  const folder = await temporaryFolder();
  const seen: string[] = [];
  const records = Array.from({ length: 1_000 }, (_, index) => ({ toJSON: () => (seen.push('record'), index) }));
  setImmediate(() => seen.push('other work'));
  await folder.write('large', { records });
  expect([seen.includes('other work'), seen.at(-1)]).toEqual([true, 'record']);
  expect(await folder.read('large')).toEqual({ records: [...records.keys()] });
});

test('a folder that was removed is made again', async () => {
  const folder = await temporaryFolder();
  await rm(folder.path, { recursive: true, force: true });
  await folder.write('one', 1);
  expect(await folder.read('one')).toBe(1);
});
