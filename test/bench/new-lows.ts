import { isDeepStrictEqual } from 'node:util';
import type { Data, Event } from '@linkvet/events';

const TIMES = ['delayUs', 'jitterUs'] as const;

/**
 * The events that only take a figure lower than it has ever been. Noise adds to a time and never takes from it, so
 * these come ever more rarely as a figure nears the truth. They have no rate that could be scaled to a day.
 */
export function newLows(log: readonly Event[]): Set<Event> {
  const lowest = new Map<string, number>();
  const isNewLow = (name: string, value: number | null): boolean => {
    const isLower = value !== null && value < (lowest.get(name) ?? Infinity);
    if (isLower) lowest.set(name, value);
    return isLower;
  };
  const abilities = new Map<string, Data<'abilities.learned'>>();
  const traces = new Set<string>();
  for (const event of log) {
    if (event.type === 'latency.measured') {
      const { link, settled, bounceUs } = event.data;
      if (isNewLow(`${link} ${settled}`, bounceUs)) traces.add(event.trace);
    } else if (event.type === 'abilities.learned') {
      const [before, now] = [abilities.get(event.data.dpid), event.data];
      abilities.set(now.dpid, now);
      const lowered = TIMES.filter((time) => isNewLow(`${now.dpid} ${time}`, now[time]));
      const expected = { ...before, ...Object.fromEntries(lowered.map((time) => [time, now[time]])) };
      if (lowered.length > 0 && isDeepStrictEqual(now, expected)) traces.add(event.trace);
    }
  }
  return new Set(log.filter(({ trace }) => traces.has(trace)));
}
