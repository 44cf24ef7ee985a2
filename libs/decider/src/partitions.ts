/** Fixed for the life of a log: changing it would move keys away from their snapshots. */
export const PARTITIONS = 16;
export const ALL_PARTITIONS: readonly number[] = Array.from({ length: PARTITIONS }, (_, partition) => partition);

/** FNV-1a with a final mix, since keys differ in few characters. */
export function hashKey(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}

export function partitionOf(key: string): number {
  return hashKey(key) % PARTITIONS;
}
