import { instructions, type Instruction } from '../structures/instruction.ts';
import { match, type Match } from '../structures/match.ts';
import { padded, struct, type Variants } from '../wire/layout.ts';
import { named, u16, u32, u64, u8 } from '../wire/scalars.ts';

export interface FlowMod {
  type: 'flow-mod';
  cookie: bigint;
  cookieMask: bigint;
  tableId: number;
  command: 'add' | 'modify' | 'modify-strict' | 'delete' | 'delete-strict' | number;
  idleTimeoutSeconds: number;
  hardTimeoutSeconds: number;
  priority: number;
  bufferId: number;
  outPort: number;
  outGroup: number;
  /** `FlowFlag` bits. */
  flags: number;
  match: Match;
  instructions: Instruction[];
}

export interface FlowRemoved {
  type: 'flow-removed';
  cookie: bigint;
  priority: number;
  reason: 'idle-timeout' | 'hard-timeout' | 'delete' | 'group-delete' | number;
  tableId: number;
  durationSeconds: number;
  durationNanoseconds: number;
  idleTimeoutSeconds: number;
  hardTimeoutSeconds: number;
  packetCount: bigint;
  byteCount: bigint;
  match: Match;
}

const flowMod = struct<Omit<FlowMod, 'type'>>({
  cookie: u64,
  cookieMask: u64,
  tableId: u8,
  command: named(u8, ['add', 'modify', 'modify-strict', 'delete', 'delete-strict']),
  idleTimeoutSeconds: u16,
  hardTimeoutSeconds: u16,
  priority: u16,
  bufferId: u32,
  outPort: u32,
  outGroup: u32,
  flags: padded(u16, 2),
  match,
  instructions,
});

const flowRemoved = struct<Omit<FlowRemoved, 'type'>>({
  cookie: u64,
  priority: u16,
  reason: named(u8, ['idle-timeout', 'hard-timeout', 'delete', 'group-delete']),
  tableId: u8,
  durationSeconds: u32,
  durationNanoseconds: u32,
  idleTimeoutSeconds: u16,
  hardTimeoutSeconds: u16,
  packetCount: u64,
  byteCount: u64,
  match,
});

export const flowMessages: Variants<FlowMod | FlowRemoved> = {
  'flow-removed': [11, flowRemoved],
  'flow-mod': [14, flowMod],
};
