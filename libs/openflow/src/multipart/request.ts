import { match, type Match } from '../structures/match.ts';
import { padded, struct } from '../wire/layout.ts';
import { empty, u32, u64, u8 } from '../wire/scalars.ts';
import { VariantTable } from '../wire/variants.ts';

export interface FlowSelector {
  tableId: number;
  outPort: number;
  outGroup: number;
  cookie: bigint;
  cookieMask: bigint;
  match: Match;
}

export type MultipartRequest =
  | { type: 'desc-request' }
  | ({ type: 'flow-stats-request' } & FlowSelector)
  | ({ type: 'aggregate-request' } & FlowSelector)
  | { type: 'port-stats-request'; port: number }
  | { type: 'group-stats-request'; groupId: number }
  | { type: 'group-desc-request' }
  | { type: 'group-features-request' }
  | { type: 'meter-features-request' }
  | { type: 'port-desc-request' };

const flowSelector = struct<FlowSelector>({
  tableId: padded(u8, 3),
  outPort: u32,
  outGroup: padded(u32, 4),
  cookie: u64,
  cookieMask: u64,
  match,
});

export const multipartRequests = new VariantTable<MultipartRequest>({
  'desc-request': [0, empty],
  'flow-stats-request': [1, flowSelector],
  'aggregate-request': [2, flowSelector],
  'port-stats-request': [4, struct({ port: padded(u32, 4) })],
  'group-stats-request': [6, struct({ groupId: padded(u32, 4) })],
  'group-desc-request': [7, empty],
  'group-features-request': [8, empty],
  'meter-features-request': [11, empty],
  'port-desc-request': [13, empty],
});
