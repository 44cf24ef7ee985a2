import { instructions, type Instruction } from '../structures/instruction.ts';
import { match, type Match } from '../structures/match.ts';
import { afterPadding, listOf, padded, sized, struct } from '../wire/layout.ts';
import { u16, u32, u64, u8 } from '../wire/scalars.ts';

interface Duration {
  durationSeconds: number;
  durationNanoseconds: number;
}

export interface TrafficCounts {
  packetCount: bigint;
  byteCount: bigint;
}

export interface FlowStats extends Duration, TrafficCounts {
  tableId: number;
  priority: number;
  idleTimeoutSeconds: number;
  hardTimeoutSeconds: number;
  flags: number;
  cookie: bigint;
  match: Match;
  instructions: Instruction[];
}

export interface PortStats extends Duration {
  port: number;
  rxPackets: bigint;
  txPackets: bigint;
  rxBytes: bigint;
  txBytes: bigint;
  rxDropped: bigint;
  txDropped: bigint;
  rxErrors: bigint;
  txErrors: bigint;
  rxFrameErrors: bigint;
  rxOverrunErrors: bigint;
  rxCrcErrors: bigint;
  collisions: bigint;
}

export interface GroupStats extends Duration, TrafficCounts {
  groupId: number;
  referenceCount: number;
  buckets: TrafficCounts[];
}

const duration = { durationSeconds: u32, durationNanoseconds: u32 };
export const trafficCounts = { packetCount: u64, byteCount: u64 };

export const flowStats = sized(
  'entry',
  struct<FlowStats>({
    tableId: padded(u8, 1),
    ...duration,
    priority: u16,
    idleTimeoutSeconds: u16,
    hardTimeoutSeconds: u16,
    flags: padded(u16, 4),
    cookie: u64,
    ...trafficCounts,
    match,
    instructions,
  }),
);

export const portStats = struct<PortStats>({
  port: padded(u32, 4),
  rxPackets: u64,
  txPackets: u64,
  rxBytes: u64,
  txBytes: u64,
  rxDropped: u64,
  txDropped: u64,
  rxErrors: u64,
  txErrors: u64,
  rxFrameErrors: u64,
  rxOverrunErrors: u64,
  rxCrcErrors: u64,
  collisions: u64,
  ...duration,
});

export const groupStats = sized(
  'entry',
  struct<GroupStats>({
    groupId: afterPadding(2, u32),
    referenceCount: padded(u32, 4),
    ...trafficCounts,
    ...duration,
    buckets: listOf(struct<TrafficCounts>(trafficCounts)),
  }),
);
