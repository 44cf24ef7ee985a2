import { backoffMs, commandFor, hashKey, transitFenceUs, type Context } from '@linkvet/decider';
import type { Data, Draft, LinkId } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { baselineFor, referenceFor } from './baseline.ts';
import type { Inquiry } from './inquiry.ts';

/** With more links than this being checked, probing a reference would only add to the load. */
const CROWD = 8;
/** Most links pass on their first train. A figure for the baseline should be the best of several. */
const TRAINS = { first: 1, spare: 3, careful: 4, suspect: 6 };
const QUIET_AFTER_MS = 250;
/** The first refresh replaces a figure taken under load. The second judges the link by the refreshed baseline. */
const REFRESH_DELAYS_MS = [QUIET_AFTER_MS, 20_000];
const REFRESH_PERIOD_MS = 900_000;
const REFRESH_PACE_MS = 10;
const QUEUE_LIFETIME_MS = 120_000;

export function probeRequest(
  link: LinkRecord,
  inquiry: Inquiry,
  alone: boolean,
  { fabric, cause }: Context,
): Draft<'probe.requested'> {
  const baseline = baselineFor(link.link, fabric);
  const isCrowded = fabric.links.pendingCount > CROWD;
  const isSuspect = inquiry.rounds >= 2 && !isCrowded && (inquiry.bestUs ?? Infinity) > (baseline?.fenceUs ?? 0) / 2;
  const needsCorrecting = baseline?.source === 'trusted' && link.state !== 'verified' && !isCrowded;
  // A switch is still busy with the port that came up, so the first train often misses a fence drawn when quiet.
  const hasSpares = baseline?.source === 'settled' && inquiry.rounds === 0 && !alone && !isCrowded;
  return {
    type: 'probe.requested',
    data: {
      ...commandFor(link, cause, alone ? QUEUE_LIFETIME_MS : undefined),
      alone,
      trains: isSuspect ? TRAINS.suspect : alone || inquiry.rounds > 0 ? TRAINS.careful : TRAINS.first,
      ...(hasSpares && { spare: { trains: TRAINS.spare, aboveUs: baseline.fenceUs } }),
      reference: baseline && (isSuspect || needsCorrecting) ? referenceFor(link.link, baseline, fabric) : null,
      readCounters: inquiry.rounds > 0,
    },
  };
}

/** Links that retry together slow each other down again, so a crowd spreads out further with each round. */
export function pauseBeforeNextRoundMs(link: LinkId, { rounds }: Inquiry, { links }: FabricView): number {
  const pauseMs = rounds < 2 ? 0 : backoffMs(25, rounds - 2, 400);
  if (links.pendingCount <= CROWD) return pauseMs;
  return pauseMs + (hashKey(`${link} ${rounds}`) % backoffMs(4 * links.pendingCount, rounds - 1, 20_000));
}

export function isQuiet({ links }: FabricView, now: number): boolean {
  return links.pendingCount === 0 && now - links.changedAt >= QUIET_AFTER_MS;
}

/** Spread out by link, so that refreshes do not load the network that they measure. */
export function refreshDelayMs(link: LinkId, refreshes: number, { links }: FabricView): number {
  return (REFRESH_DELAYS_MS[refreshes] ?? REFRESH_PERIOD_MS) + (hashKey(link) % (REFRESH_PACE_MS * (links.size + 10)));
}

export function isPeriodic(refreshes: number): boolean {
  return refreshes >= REFRESH_DELAYS_MS.length;
}

export function hasShifted({ usualUs, recentUs }: Data<'transit.shifted'>): boolean {
  return Math.min(...recentUs) > transitFenceUs(usualUs);
}
