import { groupFields, type GroupDesc } from '../structures/group.ts';
import { listOf, struct, type Variants } from '../wire/layout.ts';
import { named, u16, u32, u8 } from '../wire/scalars.ts';
import { tlv, type RawTlv } from '../wire/tlv.ts';

export interface GroupMod extends GroupDesc {
  type: 'group-mod';
  command: 'add' | 'modify' | 'delete' | number;
}

/** The meter's flags say whether `rate` and `burstSize` count kilobits or packets. */
type NamedBand =
  | { type: 'drop'; rate: number; burstSize: number }
  | { type: 'dscp-remark'; rate: number; burstSize: number; precedenceLevel: number };

export type MeterBand = NamedBand | RawTlv;

export interface MeterMod {
  type: 'meter-mod';
  command: 'add' | 'modify' | 'delete' | number;
  /** `MeterFlag` bits. */
  flags: number;
  meterId: number;
  bands: MeterBand[];
}

const command = named(u16, ['add', 'modify', 'delete']);

const band = tlv<NamedBand>('band', {
  drop: [1, struct({ rate: u32, burstSize: u32 })],
  'dscp-remark': [2, struct({ rate: u32, burstSize: u32, precedenceLevel: u8 })],
});

export const groupAndMeterMessages: Variants<GroupMod | MeterMod> = {
  'group-mod': [15, struct({ command, ...groupFields })],
  'meter-mod': [29, struct({ command, flags: u16, meterId: u32, bands: listOf(band) })],
};
