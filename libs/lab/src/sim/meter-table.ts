import { Meter, MeterFlag, type MeterMod } from '@linkvet/openflow';
import { refuse } from './refusal.ts';

export const MAX_METERS = 65_536;

/** A token is a packet or a kilobit, as the meter's flags say. */
interface TokenBucket {
  readonly countsPackets: boolean;
  readonly perSecond: number;
  readonly capacity: number;
  tokens: number;
  filledAtMs: number;
}

/** Meters with one band, which drops. */
export class MeterTable {
  readonly entries = new Map<number, TokenBucket>();

  /** Gives the ids of the meters that it deleted. */
  apply({ command, meterId, flags, bands }: MeterMod): number[] {
    if (command === 'delete') {
      return (meterId === Meter.ALL ? [...this.entries.keys()] : [meterId]).filter((id) => this.entries.delete(id));
    }
    const [band] = bands;
    if (typeof command === 'number') refuse('meter-mod-failed', 'bad-command');
    if (meterId < 1 || meterId > Meter.MAX) refuse('meter-mod-failed', 'invalid-meter');
    if (bands.length > 1) refuse('meter-mod-failed', 'out-of-bands');
    if (band?.type !== 'drop') refuse('meter-mod-failed', 'bad-band');
    if (command === 'add' && this.entries.has(meterId)) refuse('meter-mod-failed', 'meter-exists');
    if (command === 'add' && this.entries.size >= MAX_METERS) refuse('meter-mod-failed', 'out-of-meters');
    if (command === 'modify' && !this.entries.has(meterId)) refuse('meter-mod-failed', 'unknown-meter');
    const capacity = (flags & MeterFlag.BURST && band.burstSize) || band.rate;
    const countsPackets = (flags & MeterFlag.PACKETS_PER_SECOND) !== 0;
    this.entries.set(meterId, {
      countsPackets,
      perSecond: band.rate,
      capacity,
      tokens: capacity,
      filledAtMs: performance.now(),
    });
    return [];
  }

  admits(meterId: number, frame: Buffer): boolean {
    const meter = this.entries.get(meterId);
    if (!meter) return true;
    const nowMs = performance.now();
    meter.tokens = Math.min(meter.capacity, meter.tokens + ((nowMs - meter.filledAtMs) * meter.perSecond) / 1000);
    meter.filledAtMs = nowMs;
    const cost = meter.countsPackets ? 1 : (frame.length * 8) / 1000;
    if (meter.tokens < cost) return false;
    meter.tokens -= cost;
    return true;
  }
}
