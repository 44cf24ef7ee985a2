import type { Random } from '../random.ts';

const MAX_FRAMES_IN_FLIGHT = 100_000;
const MAX_FRAMES_PER_TURN = 2000;

/** What a cable can be plugged into. */
export interface Attachment {
  /** Whether it gives the far end carrier. */
  readonly isLit: boolean;
  /** The steady load from it that reaches the far end. */
  readonly arrivingPerSecond: number;
  receive(frame: Buffer): void;
}

/** Carries the frames of all cables, in order and without timers. A forwarding loop still lets other work run. */
export class Medium {
  readonly random: Random;
  #inFlight: { to: Attachment; frame: Buffer }[] = [];
  #delivered = 0;
  #isDelivering = false;

  constructor(random: Random) {
    this.random = random;
  }

  carry(to: Attachment, frame: Buffer): void {
    if (this.#inFlight.length >= MAX_FRAMES_IN_FLIGHT) return;
    this.#inFlight.push({ to, frame });
    if (this.#isDelivering) return;
    this.#isDelivering = true;
    this.#deliver();
  }

  #deliver(): void {
    for (let next = this.#inFlight[0]; next; next = this.#inFlight[this.#delivered]) {
      if (this.#delivered === MAX_FRAMES_PER_TURN) break;
      this.#delivered++;
      next.to.receive(next.frame);
    }
    this.#inFlight = this.#inFlight.slice(this.#delivered);
    this.#delivered = 0;
    this.#isDelivering = this.#inFlight.length > 0;
    if (this.#isDelivering) setImmediate(() => this.#deliver());
  }
}
