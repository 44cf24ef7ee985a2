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

interface Sent {
  frame: BareFrame;
  sentAt: number;
  /** How many arrivals it may yet account for, at each port that it has reached. */
  left: Map<string, number>;
  /** The same for any other port. */
  count: number;
}

/** The discovery frames that the guarded controllers sent out of one port. */
export class SentFrames {
  private frames: Sent[] = [];

  add(frame: BareFrame, now: number): void {
    const fresh = this.frames.filter(({ sentAt }) => now - sentAt < LIFETIME_MS);
    const { count = 0, left = [] } = fresh.find((sent) => sent.frame === frame) ?? {};
    const oneMore = (before: number): number => Math.min(before + 1, MAX_FRAMES);
    const added = {
      frame,
      sentAt: now,
      count: oneMore(count),
      left: new Map([...left].map(([entered, before]) => [entered, oneMore(before)])),
    };
    this.frames = [...fresh.filter((sent) => sent.frame !== frame), added].slice(-MAX_FRAMES);
  }

  /** Whether a frame was sent more often than it has arrived. */
  awaits(frame: BareFrame, now: number): boolean {
    const sent = this.frames.find((each) => each.frame === frame && now - each.sentAt < LIFETIME_MS);
    return sent !== undefined && [...sent.left.values()].every((count) => count > 0);
  }

  /** A frame that was sent once accounts for one arrival at each peer, so replaying it floods nobody. */
  claim(arrived: BareFrame, isTruncated: boolean, now: number, entered = ''): boolean {
    const leftOf = ({ left, count }: Sent): number => left.get(entered) ?? count;
    const sent = this.frames.findLast(
      (each) => leftOf(each) > 0 && now - each.sentAt < LIFETIME_MS && isArrivalOf(each.frame, arrived, isTruncated),
    );
    sent?.left.set(entered, leftOf(sent) - 1);
    return sent !== undefined;
  }
}
