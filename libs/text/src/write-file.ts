import { randomUUID } from 'node:crypto';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Mode 0600. After a crash or a power cut, the file is either as it was or whole. */
export async function writePrivateFile(path: string, text: string | Iterable<string>): Promise<void> {
  const draft = `${path}.${randomUUID()}.draft`;
  const file = await open(draft, 'wx', 0o600);
  try {
    await writeFile(file, text);
    await file.sync();
    await renameDurably(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  await syncFolder(dirname(to));
}

/** By folder: the sync that is under way, and the one that waits for it. */
const syncs = new Map<string, { running: Promise<void>; next?: Promise<void> }>();

/** Makes the names in a folder outlast a power cut. All who ask while a sync is under way share the next one. */
export function syncFolder(path: string): Promise<void> {
  const earlier = syncs.get(path);
  const again = (): Promise<void> => syncFolder(path);
  if (earlier) return (earlier.next ??= earlier.running.then(again, again));
  const running = syncNow(path).finally(() => syncs.delete(path));
  syncs.set(path, { running });
  return running;
}

async function syncNow(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}
