import { discoveryPayloadOffset } from '@linkvet/lldp';

const ADDRESSES_BYTES = 12;
const ETH_TYPE_BYTES = 2;
const MIN_FRAME_BYTES = 60;
const CHECKSUM_BYTES = 4;
/** No controller's discovery frame is longer, and this bounds what is remembered. */
export const MAX_FRAME_BYTES = 2_048;
const MAX_FRAMES = 16;
/** Longer than the 15 s that Floodlight, the slowest of controllers, leaves between its frames. */
const LIFETIME_MS = 30_000;

/** A discovery frame without the tags that a link may add or remove, one character to a byte. */
export type BareFrame = string;

export function bare(frame: Buffer): BareFrame {
  const typeOffset = (discoveryPayloadOffset(frame) ?? frame.length) - ETH_TYPE_BYTES;
  return frame.toString('latin1', 0, ADDRESSES_BYTES) + frame.toString('latin1', typeOffset, MAX_FRAME_BYTES);
}

/** A link may pad a frame or take zeros off its end, and a switch may report only its start. */
export function isArrivalOf(sent: BareFrame, arrived: BareFrame, isTruncated: boolean): boolean {
  if (arrived.startsWith(sent)) return arrived.length <= Math.max(sent.length, MIN_FRAME_BYTES) + CHECKSUM_BYTES;
  return sent.startsWith(arrived) && (isTruncated || [...sent.slice(arrived.length)].every((byte) => byte === '\0'));
}

/** The discovery frames that the guarded controller sent out of one port, and that have yet to arrive. */
export class SentFrames {
  private frames: { frame: BareFrame; count: number; sentAt: number }[] = [];

  add(frame: BareFrame, now: number): void {
    const fresh = this.frames.filter(({ sentAt }) => now - sentAt < LIFETIME_MS);
    const count = (fresh.find((sent) => sent.frame === frame)?.count ?? 0) + 1;
    const others = fresh.filter((sent) => sent.frame !== frame);
    this.frames = [...others, { frame, count: Math.min(count, MAX_FRAMES), sentAt: now }].slice(-MAX_FRAMES);
  }

  /** A frame that was sent once accounts for one arrival, so replaying it floods nobody. */
  claim(arrived: BareFrame, isTruncated: boolean, now: number): boolean {
    const sent = this.frames.findLast(
      ({ frame, count, sentAt }) => count > 0 && now - sentAt < LIFETIME_MS && isArrivalOf(frame, arrived, isTruncated),
    );
    if (sent) sent.count--;
    return sent !== undefined;
  }
}
