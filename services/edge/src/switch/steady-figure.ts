import { backoffMs } from '@linkvet/decider';

const PATIENCE_MS = { first: 60_000, longest: 86_400_000 };

interface Scale<Value> {
  differs(before: Value, now: Value): boolean;
  /** Whether it is safe to believe the new value on one reading. */
  isCautious(before: Value, now: Value): boolean;
}

/**
 * A figure that wanders, as it is worth reporting. It moves to the cautious side at once. Each time that it has to,
 * the way back takes longer, so on a switch that is busy in spells it comes to rest on that side.
 */
export class SteadyFigure<Value> {
  private readonly scale: Scale<Value>;
  private shown: { value: Value; since: number } | undefined;
  private confirmedAt = 0;
  /** How often it has had to move to the cautious side. */
  private spells = 0;

  constructor(scale: Scale<Value>) {
    this.scale = scale;
  }

  /** Takes a reading, and gives the value to report. */
  after(value: Value, now: number): Value {
    const shown = (this.shown ??= { value, since: now });
    if (!this.scale.differs(shown.value, value)) {
      this.confirmedAt = now;
      return shown.value;
    }
    if (this.scale.isCautious(shown.value, value)) {
      // After a calm day, it is a new matter.
      this.spells = now - shown.since > PATIENCE_MS.longest ? 1 : this.spells + 1;
    } else {
      const patienceMs = this.spells < 2 ? 0 : backoffMs(PATIENCE_MS.first, 2 * (this.spells - 1), PATIENCE_MS.longest);
      if (now - this.confirmedAt < patienceMs) return shown.value;
    }
    this.confirmedAt = now;
    this.shown = { value, since: now };
    return value;
  }

  /** For a report that is made anyway. It can carry a small move to the cautious side, which saves a later one. */
  inPassing(value: Value): Value {
    if (this.shown && this.scale.isCautious(this.shown.value, value)) this.shown.value = value;
    return this.shown ? this.shown.value : value;
  }
}
