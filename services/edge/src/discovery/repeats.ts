import { backoffMs } from '@linkvet/decider';

/** What has not come for this long is news when it comes again. */
const FORGET_MS = 600_000;
const MAX_KINDS = 256;
const REMINDER_MS = { first: 60_000, longest: 7 * 86_400_000 };

/** How much of one thing the log needs, before more of it says nothing. */
export interface Telling {
  reports: number;
  /** The reports go on until they also span this long. */
  spanMs?: number;
  /** The least time between two reports. */
  paceMs?: number;
  /** It is told again after ever longer pauses, so that its alert shows that it goes on. */
  reminds?: boolean;
}

export interface Occurrence {
  kind: string;
  /** All that could make a verifier take it differently. They are compared by identity. */
  circumstances: readonly unknown[];
  telling: Telling;
}

interface Spell {
  circumstances: readonly unknown[];
  heardAt: number;
  quietUntil: number;
  tellings: number;
  /** Of the telling that is under way. */
  told?: { reports: number; since: number };
}

/** Tells news at one port from what merely goes on there: a neighbour, a mirror, a loop, a link that stays rejected. */
export class Repeats {
  /** Least recently heard first. Most ports never have one. */
  private spells: Map<string, Spell> | undefined;

  isGoingOn(kind: string, now: number): boolean {
    return now - (this.spells?.get(kind)?.heardAt ?? -Infinity) < FORGET_MS;
  }

  /** Whether to report this one. `hasRoom` is asked last, so that a repeat uses up no allowance. */
  isNews({ kind, circumstances, telling }: Occurrence, now: number, hasRoom = (): boolean => true): boolean {
    const spell = this.hear(kind, circumstances, now);
    if (now < spell.quietUntil || !hasRoom()) return false;
    const told = { reports: (spell.told?.reports ?? 0) + 1, since: spell.told?.since ?? now };
    const isTold = told.reports >= telling.reports && now - told.since >= (telling.spanMs ?? 0);
    // Each pause is four times the last.
    const pauseMs = telling.reminds ? backoffMs(REMINDER_MS.first, 2 * spell.tellings, REMINDER_MS.longest) : Infinity;
    spell.quietUntil = now + (isTold ? pauseMs : (telling.paceMs ?? 0));
    spell.told = isTold ? undefined : told;
    spell.tellings += Number(isTold);
    return true;
  }

  private hear(kind: string, circumstances: readonly unknown[], now: number): Spell {
    const spells = (this.spells ??= new Map<string, Spell>());
    const known = this.isGoingOn(kind, now) ? spells.get(kind) : undefined;
    const isSame = known && circumstances.every((each, index) => each === known.circumstances[index]);
    const spell = isSame ? known : { circumstances, heardAt: now, quietUntil: -Infinity, tellings: 0 };
    spell.heardAt = now;
    spells.delete(kind);
    spells.set(kind, spell);
    if (spells.size > MAX_KINDS) spells.delete(spells.keys().next().value ?? kind);
    return spell;
  }
}
