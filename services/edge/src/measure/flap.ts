import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { endsOf, otherEnd, type Data, type Event, type Port } from '@linkvet/events';
import { PATIENT } from '../discovery/crossings.ts';
import { allFinished, failureOf } from '../wire/failure.ts';
import { crosses } from './crossing.ts';
import type { EndAt, LinkEnd } from './link-end.ts';

/** Autonegotiation and link training take seconds on hardware. */
const RETURN_TIMEOUT_MS = 20_000;
const SLACK_MS = 2_000;
/** Short, so that the ports are soon free if this edge dies. It is renewed for as long as the flap runs. */
const LEASE_MS = 4_000;

type Command = Event<'flap.requested'>;
type Observed = Data<'flap.observed'>;

function msSince(start: number): number {
  return Math.round((performance.now() - start) * 10) / 10;
}

/** A link that came up just now cannot have been in use. */
async function trafficOn(
  near: Pick<LinkEnd, keyof LinkEnd>,
  far: Pick<LinkEnd, keyof LinkEnd>,
  negligiblePackets: number,
): Promise<number> {
  const fresh = await Promise.all([near.cameUpJustNow(), far.cameUpJustNow()]);
  return fresh.includes(true) ? 0 : near.measureTraffic(negligiblePackets);
}

async function flap(endAt: EndAt<keyof LinkEnd>, command: Command, shut: Port, observed: Observed): Promise<void> {
  const { link, attempt, windowMs, holdMs } = command.data;
  const watched = otherEnd(link, shut);
  const [near, far] = [endAt(shut), endAt(watched)];
  const cause = { id: command.id, trace: command.trace };
  try {
    observed.answerMs = await near.shut({ link, attempt, cause, maxMs: windowMs + holdMs + SLACK_MS });
    observed.shut = shut;
    const shutAt = performance.now();
    if (await far.awaitCarrierLoss(windowMs)) {
      observed.farDownMs = msSince(shutAt);
      if (holdMs > 0) await sleep(holdMs * (0.5 + 0.5 * Math.random()));
      observed.farStayedDown = await far.hasStayedDark();
    }
  } finally {
    const askedAt = performance.now();
    await near.restore(cause);
    observed.answerMs = Math.max(observed.answerMs, msSince(askedAt));
  }
  const restoredAt = performance.now();
  if ((await allFinished([near.awaitUp(RETURN_TIMEOUT_MS), far.awaitUp(RETURN_TIMEOUT_MS)])).includes(false)) return;
  observed.upMs = msSince(restoredAt);
  // A switch may report the shut only now, after its port already looked up again.
  for (let tries = 0; tries < 3 && !observed.returned; tries++) {
    if (tries > 0) await allFinished([near.awaitUp(SLACK_MS), far.awaitUp(SLACK_MS)]);
    const crossing = allFinished([crosses(endAt, shut, watched, PATIENT), crosses(endAt, watched, shut, PATIENT)]);
    const directions = await crossing.catch((error: unknown) => void failureOf(error));
    if (directions?.includes(false)) return;
    observed.returned = directions !== undefined;
  }
}

export async function runFlap(endAt: EndAt<keyof LinkEnd>, command: Command): Promise<Observed> {
  const { link, attempt, ticket, maxPacketsPerSecond } = command.data;
  const shut = command.data.shut ?? endsOf(link)[randomInt(2) as 0 | 1];
  const ends = [endAt(shut), endAt(otherEnd(link, shut))] as const;
  const reserved: Pick<LinkEnd, keyof LinkEnd>[] = [];
  const observed: Observed = {
    ...{ link, attempt, ticket, trouble: null, shut: null, packetsPerSecond: null },
    ...{ answerMs: 0, farDownMs: null, farStayedDown: false, upMs: null, returned: false },
  };
  // A renewal that fails lets the lease run out, which the flap then notices.
  const renewing = setInterval(() => void Promise.allSettled(reserved.map((end) => end.renew())), LEASE_MS / 4);
  try {
    // A named end means that the link has been flapped in this attempt already.
    if (!command.data.shut) observed.packetsPerSecond = await trafficOn(...ends, maxPacketsPerSecond);
    if ((observed.packetsPerSecond ?? 0) <= maxPacketsPerSecond) {
      await allFinished(ends.map((end) => end.reserve(LEASE_MS).then(() => reserved.push(end))));
      await flap(endAt, command, shut, observed);
    }
  } catch (error) {
    observed.trouble = failureOf(error);
  } finally {
    clearInterval(renewing);
    // First, so that the log shows a port that stayed down before it shows the flap that looked fine.
    await Promise.allSettled(reserved.map((end) => end.release()));
  }
  return observed;
}
