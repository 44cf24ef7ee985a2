import { listOf, struct } from '../wire/layout.ts';
import { empty, u16, u32 } from '../wire/scalars.ts';
import { tlv, type RawTlv } from '../wire/tlv.ts';
import { singleField, type Match } from './match.ts';

type NamedAction =
  | { type: 'output'; port: number; maxLength: number }
  | { type: 'push-vlan'; ethType: number }
  | { type: 'pop-vlan' }
  | { type: 'group'; groupId: number }
  | { type: 'dec-nw-ttl' }
  /** `field` holds exactly one field, such as `{ ethDst: '02:00:00:00:00:01' }`. */
  | { type: 'set-field'; field: Match };

export type Action = NamedAction | RawTlv;

export const actions = listOf<Action>(
  tlv<NamedAction>('action', {
    output: [0, struct({ port: u32, maxLength: u16 })],
    'push-vlan': [17, struct({ ethType: u16 })],
    'pop-vlan': [18, empty],
    group: [22, struct({ groupId: u32 })],
    'dec-nw-ttl': [24, empty],
    'set-field': [25, struct({ field: singleField })],
  }),
);
