import type { ProbeRun, Train } from '@linkvet/events';

// How to read `probe.observed`, which logs written under rules 1 and 2 hold.

export type Reading =
  /** `boundUs` includes every delay on the way, so noise only raises it. `spanUs` is free of the control channel. */
  | { kind: 'timed'; boundUs: number; spanUs: number }
  /** Nothing came back. */
  | { kind: 'empty' }
  /** Copies are missing or doubled, as a busy switch can cause. */
  | { kind: 'ragged' }
  /** What came back cannot have bounced between the two switches. */
  | { kind: 'tampered' };

/** One round trip, from when the first and the last of `copies` came back to the starting switch. */
export function timeTrain(
  { firstUs, lastUs, controlRttUs }: Pick<Train, 'firstUs' | 'lastUs' | 'controlRttUs'>,
  copies: number,
): { boundUs: number; spanUs: number } {
  // Copies that are read together make the span too short. A control channel never yet seen idle does so to the mean.
  const meanUs = Math.round(Math.max(lastUs - controlRttUs, 0) / copies);
  const spanUs = copies > 1 ? Math.round((lastUs - firstUs) / (copies - 1)) : meanUs;
  return { boundUs: Math.max(meanUs, spanUs), spanUs };
}

function isUnbroken(drops: number[], first: number): boolean {
  return drops.every((drop, index) => drop === first + 2 * index);
}

function read(train: Train, switchesHitMore: boolean): Reading {
  // Each switch lowers the TTL by one, so a copy of the wrong parity is a reflection.
  const near = train.near.filter((drop) => drop % 2 === 1);
  const far = train.far.filter((drop) => drop % 2 === 0);
  if (near.length === 0) return { kind: 'empty' };
  if (train.resized > 0 || (far.length === 0 && !switchesHitMore)) return { kind: 'tampered' };
  if (!isUnbroken(near, 1) || !isUnbroken(far, 0) || far.length < near.length) return { kind: 'ragged' };
  return { kind: 'timed', ...timeTrain(train, near.length) };
}

/** The time of one round trip over the link, for each train of a run. */
export function readTrains({ trains, ruleHits }: ProbeRun): Reading[] {
  const copies = trains.reduce((total, { near, far }) => total + near.length + far.length, 0);
  // Rules that counted more packets than came as copies mean a switch is dropping Packet-Ins.
  return trains.map((train) => read(train, (ruleHits ?? 0) > copies));
}

export function bestOf(readings: Reading[], earlier: number | null = null): number | null {
  const bounds = readings.filter((reading) => reading.kind === 'timed').map(({ boundUs }) => boundUs);
  if (earlier !== null) bounds.push(earlier);
  return bounds.length > 0 ? Math.min(...bounds) : null;
}
