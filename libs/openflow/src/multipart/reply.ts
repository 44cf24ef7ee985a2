import { groupFields, type GroupDesc } from '../structures/group.ts';
import { portDesc, type PortDesc } from '../structures/port.ts';
import { listOf, padded, sized, struct } from '../wire/layout.ts';
import { text, u32, u8 } from '../wire/scalars.ts';
import { VariantTable } from '../wire/variants.ts';
import { flowStats, groupStats, portStats, trafficCounts } from './statistics.ts';
import type { FlowStats, GroupStats, PortStats, TrafficCounts } from './statistics.ts';

export interface SwitchDesc {
  manufacturer: string;
  hardware: string;
  software: string;
  serialNumber: string;
  datapath: string;
}

export interface GroupFeatures {
  /** `GroupTypeBit` bits. */
  types: number;
  capabilities: number;
  /** Four values each, for the group types all, select, indirect and fast-failover. */
  maxGroups: number[];
  actions: number[];
}

export interface MeterFeatures {
  maxMeters: number;
  /** `MeterBandBit` bits. */
  bandTypes: number;
  /** `MeterFlag` bits. */
  capabilities: number;
  maxBands: number;
  maxColors: number;
}

type ReplyBody =
  | ({ type: 'desc-reply' } & SwitchDesc)
  | { type: 'flow-stats-reply'; entries: FlowStats[] }
  | ({ type: 'aggregate-reply'; flowCount: number } & TrafficCounts)
  | { type: 'port-stats-reply'; entries: PortStats[] }
  | { type: 'group-stats-reply'; entries: GroupStats[] }
  | { type: 'group-desc-reply'; entries: GroupDesc[] }
  | ({ type: 'group-features-reply' } & GroupFeatures)
  | ({ type: 'meter-features-reply' } & MeterFeatures)
  | { type: 'port-desc-reply'; entries: PortDesc[] };

/** `more` is true on every piece of a reply but the last, where it is absent. */
export type MultipartReply = ReplyBody & { more?: boolean };

const switchDesc = struct<SwitchDesc>({
  manufacturer: text(256),
  hardware: text(256),
  software: text(256),
  serialNumber: text(32),
  datapath: text(256),
});

const groupFeatures = struct<GroupFeatures>({
  types: u32,
  capabilities: u32,
  maxGroups: listOf(u32, 4),
  actions: listOf(u32, 4),
});

const meterFeatures = struct<MeterFeatures>({
  maxMeters: u32,
  bandTypes: u32,
  capabilities: u32,
  maxBands: u8,
  maxColors: padded(u8, 2),
});

export const multipartReplies = new VariantTable<ReplyBody>({
  'desc-reply': [0, switchDesc],
  'flow-stats-reply': [1, struct({ entries: listOf(flowStats) })],
  'aggregate-reply': [2, struct({ ...trafficCounts, flowCount: padded(u32, 4) })],
  'port-stats-reply': [4, struct({ entries: listOf(portStats) })],
  'group-stats-reply': [6, struct({ entries: listOf(groupStats) })],
  'group-desc-reply': [7, struct({ entries: listOf(sized('entry', struct(groupFields))) })],
  'group-features-reply': [8, groupFeatures],
  'meter-features-reply': [11, meterFeatures],
  'port-desc-reply': [13, struct({ entries: listOf(portDesc) })],
});
