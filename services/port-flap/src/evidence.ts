import type { Finding } from '@linkvet/decider';
import { endsOf, type Data, type LinkId } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';

/** A far end that follows both the shut and the restore this closely did not do so by chance. */
const PROMPT_MS = 100;
const RESTLESS_WITHIN_MS = 60_000;
const MAX_FLAPS_TO_PASS = 5;
const IGNORED_FLAPS_TO_CONVICT = 2;
const MAX_TROUBLES = 3;
const MIN_HOLD_MS = 120;
const MAX_WAIT_MS = 10_000;

export interface Tally {
  /** How many flaps the far end must follow. */
  needed: number;
  followed: number;
  ignored: number;
  troubles: number;
  /** The longest that the far end took to fall, and to return, in the flaps that it followed. */
  slowest?: { fallMs: number; returnMs: number };
}

/** A host that keeps dropping its own carrier would sooner or later match one flap by luck. */
export function startTally(link: LinkId, { switches }: FabricView, now: number): Tally {
  const recentLosses = endsOf(link).map(
    (end) => switches.port(end)?.lostAt.filter((at) => now - at < RESTLESS_WITHIN_MS).length ?? 0,
  );
  const needed = Math.min(1 + Math.max(...recentLosses), MAX_FLAPS_TO_PASS);
  return { needed, followed: 0, ignored: 0, troubles: 0 };
}

/**
 * A far end that only seems to follow is falling and rising by itself. So once it has followed, it must stay up between
 * flaps, and then dark during them, for well over what it took to change.
 */
function outlast(tookMs: number): number {
  return Math.min(Math.round(3 * tookMs), MAX_WAIT_MS);
}

export function restMs({ slowest }: Tally): number {
  return slowest ? outlast(slowest.fallMs) : 0;
}

export function holdMs({ slowest }: Tally): number {
  return slowest ? Math.max(outlast(slowest.returnMs), MIN_HOLD_MS) : 0;
}

export function count(tally: Tally, flap: Data<'flap.observed'>): Tally {
  if (flap.trouble) return { ...tally, troubles: tally.troubles + 1 };
  const doubted = Math.max(tally.needed, 2);
  if (flap.farDownMs === null || !flap.farStayedDown) return { ...tally, needed: doubted, ignored: tally.ignored + 1 };
  if (flap.upMs === null || !flap.returned) return { ...tally, needed: doubted, troubles: tally.troubles + 1 };
  // A switch that is slow to confirm is as slow to report.
  const prompt = Math.max(flap.farDownMs, flap.upMs) <= Math.max(PROMPT_MS, 3 * flap.answerMs);
  const slowest = {
    fallMs: Math.max(tally.slowest?.fallMs ?? 0, flap.answerMs + flap.farDownMs),
    returnMs: Math.max(tally.slowest?.returnMs ?? 0, flap.answerMs + flap.upMs),
  };
  return { ...tally, needed: prompt ? tally.needed : doubted, followed: tally.followed + 1, slowest };
}

/** Undefined while another flap is needed. */
export function weigh(
  { needed, followed, ignored, troubles }: Tally,
  flap: Data<'flap.observed'>,
): Finding | undefined {
  if (!flap.trouble && flap.shut === null) {
    const packetsPerSecond = Math.round(flap.packetsPerSecond ?? 0);
    const message = `The link already carries ${packetsPerSecond} packets a second, so it was not flapped`;
    return { outcome: 'inconclusive', code: 'busy', message, numbers: { packetsPerSecond } };
  }
  if (followed >= needed) {
    const numbers = { flaps: followed, farDownMs: flap.farDownMs ?? 0, upMs: flap.upMs ?? 0 };
    return { outcome: 'pass', code: 'carrier-follows', message: 'Shutting one end took the other down', numbers };
  }
  if (ignored >= IGNORED_FLAPS_TO_CONVICT) {
    const message = 'Each end kept its carrier while the other was shut, so no cable joins them';
    return {
      outcome: 'fail',
      code: 'carrier-independent',
      message,
      blame: endsOf(flap.link),
      numbers: { flaps: followed + ignored },
    };
  }
  if (troubles >= MAX_TROUBLES) {
    const message = flap.trouble ?? 'The link did not come back after the flap';
    return { outcome: 'inconclusive', code: flap.trouble ? 'cannot-flap' : 'no-return', message };
  }
  return undefined;
}
