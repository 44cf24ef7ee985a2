import type { TrafficCounts } from '@linkvet/openflow';

export class Counter {
  packets = 0;
  bytes = 0;

  count(frame: Buffer): void {
    this.packets++;
    this.bytes += frame.length;
  }

  read(): TrafficCounts {
    return { packetCount: BigInt(this.packets), byteCount: BigInt(this.bytes) };
  }
}

export function durationSince(startMs: number): { durationSeconds: number; durationNanoseconds: number } {
  const elapsedMs = performance.now() - startMs;
  return { durationSeconds: Math.floor(elapsedMs / 1000), durationNanoseconds: Math.floor((elapsedMs % 1000) * 1e6) };
}
