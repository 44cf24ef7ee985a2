import type { Draft } from './event.ts';
import { isLinkKey, otherEnd, pairOf, portKey } from './ports.ts';

/** Fixed for the life of a log: changing it would move keys away from their snapshots. */
export const PARTITIONS = 16;
export const ALL_PARTITIONS: readonly number[] = Array.from({ length: PARTITIONS }, (_, partition) => partition);

/** Which verifiers are sent an event: all, none, or the owners of one partition. Other services are sent everything. */
export type Audience = 'everyone' | 'fabric' | number;

/** FNV-1a with a final mix, since keys differ in few characters. */
export function hashKey(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}

/** A link goes by its pair of switches, since the links of a pair take turns. Any other key goes by itself. */
export function partitionOf(key: string): number {
  return hashKey(isLinkKey(key) ? pairOf(key) : key) % PARTITIONS;
}

/** The link, port or switch under which a verifier may take an event. */
function partitionKeyOf({ type, data }: Draft): string | null {
  switch (type) {
    case 'timer.fired':
      return data.key;
    case 'frame.seen':
      return portKey(data.origin ?? data.entered);
    case 'frames.counted':
      return portKey(data.entered);
    case 'crossing.missed':
      return data.claim ? portKey(otherEnd(data.link, data.from)) : data.link;
    case 'audit.wanted':
    case 'flows.seen':
    case 'rules.removed':
      return data.dpid;
    case 'command.expired':
      return data.link ?? data.dpid;
    // These must stay in order with `port.restored` and with the inventory.
    case 'port.shutting':
    case 'operator.acted':
      return null;
    default:
      return 'link' in data ? data.link : null;
  }
}

export function audienceOf(event: Draft): Audience {
  if (event.type === 'policy.set' || event.type === 'key.rotated' || event.type === 'rotation.requested')
    return 'everyone';
  const key = partitionKeyOf(event);
  return key === null ? 'fabric' : partitionOf(key);
}
