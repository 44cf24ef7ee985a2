import { hostPartOf } from '@linkvet/events';

interface Claimant {
  readonly dpid: string;
  readonly name: string | null;
  readonly describedAs?: string;
  readonly connected: boolean;
  readonly changedAt: number;
}

/** The dpids that a name leads to. */
interface Holders {
  /** By the name of its LOCAL port. */
  readonly named?: string;
  /** By its description, or else by a name without its domain. */
  readonly described?: string;
}

/** A switch that is unplugged seems connected until its echoes time out, and its replacement may be there by then. */
const HANDOVER_MS = 60_000;

/** Every name that a plan may know a switch by, of those that it reports. */
export function reportedNames({ name, describedAs }: { name?: string | null; describedAs?: string | null }): string[] {
  return [name, describedAs].flatMap((each) => (each ? [each, hostPartOf(each)] : []));
}

/**
 * Which of the switches that report a name has it: the only one, or the one that came after the others had gone.
 * A name that several have side by side, such as `br0`, names none of them, even while all but one reboot.
 */
function holderAmong(claimants: readonly Claimant[]): string | undefined {
  if (claimants.length <= 1) return claimants[0]?.dpid;
  const present = claimants.find(({ connected }) => connected);
  if (!present) return undefined;
  const hasLeft = ({ connected, changedAt }: Claimant): boolean =>
    !connected && changedAt < present.changedAt + HANDOVER_MS;
  return claimants.every((each) => each === present || hasLeft(each)) ? present.dpid : undefined;
}

function holdersAmong(claimants: readonly Claimant[], name: string): Holders {
  const named = claimants.filter((each) => each.name === name);
  // Anyone may describe a switch as anything, so that never takes the name of a LOCAL port from its switch.
  if (named.length > 0) return { named: holderAmong(named) };
  const described = claimants.filter(({ describedAs }) => describedAs === name);
  return { described: holderAmong(described.length > 0 ? described : claimants) };
}

/** Which switches report each name, and which of them has it. */
export class SwitchNames<Switch extends Claimant> {
  private readonly claimants = new Map<string, Map<string, Switch>>();
  /** Remembered until a claimant changes, since every switch of a fabric may be `br-int`. */
  private readonly holders = new Map<string, Holders>();

  claimantsOf(name: string): Switch[] {
    return [...(this.claimants.get(name)?.values() ?? [])];
  }

  holdersOf(name: string): Holders {
    if (!this.claimants.has(name)) return {};
    const holders = this.holders.get(name) ?? holdersAmong(this.claimantsOf(name), name);
    this.holders.set(name, holders);
    return holders;
  }

  /** For a switch that is new, or has come or gone. */
  claim(claimant: Switch): void {
    for (const name of reportedNames(claimant)) {
      this.claimants.set(name, (this.claimants.get(name) ?? new Map<string, Switch>()).set(claimant.dpid, claimant));
      this.holders.delete(name);
    }
  }

  drop(claimant: Switch): void {
    for (const name of reportedNames(claimant)) {
      this.claimants.get(name)?.delete(claimant.dpid);
      this.holders.delete(name);
    }
  }
}
