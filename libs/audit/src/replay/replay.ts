import { RULES_VERSION, type AnyDecider } from '@linkvet/decider';
import type { LinkId } from '@linkvet/events';
import type { Log } from '@linkvet/store';
import { InputError } from '@linkvet/text';
import { positionBefore, positionThrough, type Moment } from '../moment.ts';
import { WhatIf, type Supposition } from '../what-if/what-if.ts';
import type { Difference } from './difference.ts';
import { Replayer } from './replayer.ts';
import { Stretches, type Stretch } from './stretches.ts';

export const MAX_LISTED_DIFFERENCES = 1_000;

export interface ReplayOptions {
  deciders: readonly AnyDecider[];
  /** These three limit what is reported. The deciders still read from the start, to have their state. */
  from?: Moment;
  to?: Moment;
  links?: ReadonlySet<LinkId>;
  whatIf?: Supposition;
  onProgress?(position: number, last: number): void;
}

export interface ReplayResult {
  events: number;
  decisions: number;
  /** The first ones. `differenceCount` counts them all. */
  differences: Difference[];
  differenceCount: number;
  /** Verdicts, decisions, commands and other outputs in the log that were held against replay. */
  compared: number;
  /** Outputs of replay that a stop, a crash or the end of the range cut off. They are no difference. */
  unrecorded: number;
  /** Outputs in the log that came too long after their cause to be compared. */
  uncompared: number;
  rulesVersion: number;
  /** What was decided under other rules. It counts in `events` and `decisions`, but was not replayed. */
  otherRules: Stretch[];
}

export async function replayLog(log: Log, options: ReplayOptions): Promise<ReplayResult> {
  const { deciders, links } = options;
  const [after, through] = [await positionBefore(log, options.from), await positionThrough(log, options.to)];
  if (after > through) throw new InputError('the range ends before it starts');
  const isWanted = (link: LinkId | null): boolean => !links || (link !== null && links.has(link));
  const totals = { events: 0, decisions: 0, differences: [] as Difference[], differenceCount: 0, compared: 0 };
  let recordedRules: number | undefined;

  function report(difference: Difference): void {
    if ((options.from && difference.position <= after) || !isWanted(difference.link)) return;
    if (recordedRules !== RULES_VERSION) difference.recordedRulesVersion = recordedRules;
    if (++totals.differenceCount <= MAX_LISTED_DIFFERENCES) totals.differences.push(difference);
  }

  const replayer = new Replayer(deciders, log.start, report);
  const stretches = new Stretches(log.start);
  const whatIf = options.whatIf && new WhatIf(deciders, options.whatIf, log.start, report);
  for await (const page of log.events({ through })) {
    for (const recorded of page) {
      const { position, event } = recorded;
      if (event.type === 'link.decided' || event.type === 'policy.set') recordedRules = event.data.rulesVersion;
      const outputs = replayer.step(recorded);
      whatIf?.step(recorded, replayer.world.fabric, outputs);
      const isInRange = position > after && (!links || isWanted('link' in event.data ? event.data.link : null));
      stretches.step(recorded, replayer.world.fabric, isInRange);
      if (!isInRange) continue;
      totals.events++;
      if (event.type === 'link.decided') totals.decisions++;
      if (replayer.isOutput(event)) totals.compared++;
    }
    options.onProgress?.(page.at(-1)?.position ?? through, through);
  }
  const { unrecorded, uncompared } = replayer;
  return {
    ...totals,
    compared: Math.max(totals.compared - uncompared, 0),
    unrecorded,
    uncompared,
    rulesVersion: RULES_VERSION,
    otherRules: stretches.found,
  };
}
