import { isDpid, linkId, linkIdSchema, samePort, type Draft } from '@linkvet/events';

/**
 * What an event is filed under: its link, or else its switch, or else the first word of its type.
 * `log verify` checks the stored value, so changing this rule takes a migration.
 */
export function subjectOf({ type, data }: Draft): string | null {
  if (type === 'timer.fired') return isDpid(data.key) || linkIdSchema.safeParse(data.key).success ? data.key : null;
  if (type === 'frame.seen' && data.origin && !samePort(data.origin, data.entered)) {
    return linkId(data.origin, data.entered);
  }
  if ('link' in data && data.link) return data.link;
  if ('dpid' in data) return data.dpid;
  if ('entered' in data) return data.entered.dpid;
  if ('restored' in data) return data.restored.dpid;
  if ('blocked' in data) return data.blocked.dpid;
  return type.slice(0, type.indexOf('.'));
}
