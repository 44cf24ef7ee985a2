import type { MessageType } from '@linkvet/openflow';

/** Ways in which a simulated switch falls short of Open vSwitch, as hardware does. */
export interface Quirks {
  readonly noGroups?: boolean;
  readonly noMeters?: boolean;
  readonly refusesPortMod?: boolean;
  readonly refusesDecTtl?: boolean;
  /** Packet-Ins carry no more of a frame than this. */
  readonly packetInMaxBytes?: number;
  /** These requests from a controller are dropped unread. */
  readonly neverAnswers?: readonly MessageType[];
  readonly neverSetsLive?: boolean;
  /** No frame enters or leaves for this long after a controller connects. */
  readonly dropsFramesAfterConnectMs?: number;
  readonly onlyOpenFlow10?: boolean;
}
