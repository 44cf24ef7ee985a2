import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom, type Lab } from '@linkvet/lab';

const MAX_CHANGES = 10_000;

/** Pulls and replugs cables, one after another, until it is told to rest. */
export class Churn {
  private readonly random = seededRandom(6);
  private working: Promise<void> | undefined;
  private isResting = true;

  constructor(private readonly lab: Lab) {}

  resume(): void {
    this.isResting = false;
    this.working ??= this.work();
  }

  /** Resolves once every cable is plugged in again. */
  async rest(): Promise<void> {
    this.isResting = true;
    await this.working;
    this.working = undefined;
  }

  private async work(): Promise<void> {
    const { cables } = this.lab.network;
    for (let changes = 0; changes < MAX_CHANGES && !this.isResting; changes++) {
      const cable = cables[Math.floor(this.random() * cables.length)]!;
      await this.lab.unplug(cable);
      await sleep(30);
      await this.lab.plug(cable);
      await sleep(600);
    }
  }
}
