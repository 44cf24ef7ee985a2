import { listOf, padded, sized, struct, type Fields } from '../wire/layout.ts';
import { named, u16, u32, u8 } from '../wire/scalars.ts';
import { actions, type Action } from './action.ts';

export interface Bucket {
  weight: number;
  watchPort: number;
  watchGroup: number;
  actions: Action[];
}

export interface GroupDesc {
  groupType: 'all' | 'select' | 'indirect' | 'fast-failover' | number;
  groupId: number;
  buckets: Bucket[];
}

export const groupFields: Fields<GroupDesc> = {
  groupType: padded(named(u8, ['all', 'select', 'indirect', 'fast-failover']), 1),
  groupId: u32,
  buckets: listOf(
    sized('bucket', struct<Bucket>({ weight: u16, watchPort: u32, watchGroup: padded(u32, 4), actions })),
  ),
};
