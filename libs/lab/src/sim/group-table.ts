import { Group, Port, type Bucket, type GroupDesc, type GroupMod } from '@linkvet/openflow';
import { Counter } from './counter.ts';
import type { Packet } from './match.ts';
import { refuse } from './refusal.ts';

export const MAX_GROUPS = 65_536;
const MAX_WATCH_DEPTH = 8;

export interface GroupEntry {
  readonly desc: GroupDesc;
  readonly addedAtMs: number;
  readonly counter: Counter;
  readonly buckets: readonly (Bucket & { readonly counter: Counter })[];
}

export class GroupTable {
  readonly entries = new Map<number, GroupEntry>();
  readonly #isPortLive: (port: number) => boolean;

  constructor(isPortLive: (port: number) => boolean) {
    this.#isPortLive = isPortLive;
  }

  /** Gives the ids of the groups that it deleted. */
  apply({ command, groupId, groupType, buckets }: GroupMod): number[] {
    if (command === 'delete') {
      return (groupId === Group.ALL ? [...this.entries.keys()] : [groupId]).filter((id) => this.entries.delete(id));
    }
    if (typeof command === 'number') refuse('group-mod-failed', 'bad-command');
    if (typeof groupType === 'number') refuse('group-mod-failed', 'bad-type');
    if (groupId > Group.MAX || (groupType === 'indirect' && buckets.length !== 1))
      refuse('group-mod-failed', 'invalid-group');
    if (command === 'add' && this.entries.has(groupId)) refuse('group-mod-failed', 'group-exists');
    if (command === 'add' && this.entries.size >= MAX_GROUPS) refuse('group-mod-failed', 'out-of-groups');
    if (command === 'modify' && !this.entries.has(groupId)) refuse('group-mod-failed', 'unknown-group');
    this.entries.set(groupId, {
      desc: { groupId, groupType, buckets },
      addedAtMs: performance.now(),
      counter: new Counter(),
      buckets: buckets.map((bucket) => ({ ...bucket, counter: new Counter() })),
    });
    return [];
  }

  /** Chooses the buckets for a packet, and counts the packet against them. */
  bucketsFor(groupId: number, { frame }: Packet): readonly Bucket[] {
    const group = this.entries.get(groupId);
    if (!group) return [];
    let chosen = group.buckets;
    if (group.desc.groupType === 'select' || group.desc.groupType === 'fast-failover') {
      const live = chosen.filter((bucket) => this.#isLive(bucket, 0));
      const index = group.desc.groupType === 'select' ? (frame.readUInt8(5) ^ frame.readUInt8(11)) % live.length : 0;
      chosen = live.slice(index, index + 1);
    }
    for (const { counter } of [group, ...chosen]) counter.count(frame);
    return chosen;
  }

  #isLive({ watchPort, watchGroup }: Bucket, depth: number): boolean {
    if (watchPort === Port.ANY && watchGroup === Group.ANY) return true;
    if (this.#isPortLive(watchPort)) return true;
    const watched = depth < MAX_WATCH_DEPTH ? this.entries.get(watchGroup) : undefined;
    return watched?.buckets.some((bucket) => this.#isLive(bucket, depth + 1)) ?? false;
  }
}
