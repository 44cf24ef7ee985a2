import { OWN_GROUPS } from '@linkvet/events';

/** The last id of the range stays unused, so that no id changes between releases. */
const ID_COUNT = OWN_GROUPS.last - OWN_GROUPS.first;

/** By destination. The same on every switch, and never changed or given to another. */
export type GroupIds = Readonly<Record<string, number>>;

/** An id ends in the last four digits of its dpid, unless that one is taken. So even a lost log changes few. */
export function withIdsFor(destinations: Iterable<string>, known: GroupIds): GroupIds {
  const ids = { ...known };
  const taken = new Set(Object.values(known));
  for (const dpid of [...destinations].filter((each) => !(each in known)).sort()) {
    let offset = Number.parseInt(dpid.slice(-4), 16) % ID_COUNT;
    while (taken.has(OWN_GROUPS.first + offset)) offset = (offset + 1) % ID_COUNT;
    ids[dpid] = OWN_GROUPS.first + offset;
    taken.add(OWN_GROUPS.first + offset);
  }
  return ids;
}
