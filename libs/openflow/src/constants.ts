export const OPENFLOW_1_3 = 4;
export const HEADER_BYTES = 8;
export const MAX_MESSAGE_BYTES = 0xffff;

/** As a `bufferId`: the message carries the whole frame. */
export const NO_BUFFER = 0xffffffff;
/** As a `maxLength` or `missSendLength`: send the whole frame and buffer nothing. */
export const WHOLE_FRAME = 0xffff;
export const ALL_TABLES = 0xff;
export const ALL_COOKIE_BITS = 0xffffffffffffffffn;
/** The value of a 64-bit counter that the switch does not keep. */
export const COUNTER_UNAVAILABLE = 0xffffffffffffffffn;
/** Set in `vlanVid` when the frame has a tag. A `vlanVid` of 0 matches untagged frames. */
export const VLAN_PRESENT = 0x1000;

export const Port = {
  /** The highest number that a real port can have. */
  MAX: 0xffffff00,
  IN_PORT: 0xfffffff8,
  TABLE: 0xfffffff9,
  NORMAL: 0xfffffffa,
  FLOOD: 0xfffffffb,
  ALL: 0xfffffffc,
  CONTROLLER: 0xfffffffd,
  LOCAL: 0xfffffffe,
  ANY: 0xffffffff,
} as const;

export const Group = { MAX: 0xffffff00, ALL: 0xfffffffc, ANY: 0xffffffff } as const;
export const Meter = { MAX: 0xffff0000, SLOW_PATH: 0xfffffffd, CONTROLLER: 0xfffffffe, ALL: 0xffffffff } as const;

export const PortConfig = { PORT_DOWN: 1, NO_RECV: 4, NO_FWD: 32, NO_PACKET_IN: 64 } as const;
export const PortState = { LINK_DOWN: 1, BLOCKED: 2, LIVE: 4 } as const;

export const FlowFlag = {
  SEND_FLOW_REMOVED: 1,
  CHECK_OVERLAP: 2,
  RESET_COUNTS: 4,
  NO_PACKET_COUNTS: 8,
  NO_BYTE_COUNTS: 16,
} as const;

export const MeterFlag = { KBPS: 1, PACKETS_PER_SECOND: 2, BURST: 4, STATS: 8 } as const;

export const Capability = {
  FLOW_STATS: 1,
  TABLE_STATS: 2,
  PORT_STATS: 4,
  GROUP_STATS: 8,
  IP_REASSEMBLY: 32,
  QUEUE_STATS: 64,
  PORT_BLOCKED: 256,
} as const;

/** Bits of `types` in a group-features reply. */
export const GroupTypeBit = { ALL: 1, SELECT: 2, INDIRECT: 4, FAST_FAILOVER: 8 } as const;
/** Bits of `bandTypes` in a meter-features reply. */
export const MeterBandBit = { DROP: 2, DSCP_REMARK: 4 } as const;

/** Bits of the masks in set-async. */
export const PacketInBit = { NO_MATCH: 1, ACTION: 2, INVALID_TTL: 4 } as const;
export const PortStatusBit = { ADD: 1, DELETE: 2, MODIFY: 4 } as const;
export const FlowRemovedBit = { IDLE_TIMEOUT: 1, HARD_TIMEOUT: 2, DELETE: 4, GROUP_DELETE: 8 } as const;
