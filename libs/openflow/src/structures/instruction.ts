import { afterPadding, listOf, struct } from '../wire/layout.ts';
import { empty, u32, u8 } from '../wire/scalars.ts';
import { tlv, type RawTlv } from '../wire/tlv.ts';
import { actions, type Action } from './action.ts';

type NamedInstruction =
  | { type: 'goto-table'; tableId: number }
  | { type: 'write-actions'; actions: Action[] }
  | { type: 'apply-actions'; actions: Action[] }
  | { type: 'clear-actions' }
  | { type: 'meter'; meterId: number };

export type Instruction = NamedInstruction | RawTlv;

const actionList = afterPadding(4, struct({ actions }));

export const instructions = listOf<Instruction>(
  tlv<NamedInstruction>('instruction', {
    'goto-table': [1, struct({ tableId: u8 })],
    'write-actions': [3, actionList],
    'apply-actions': [4, actionList],
    'clear-actions': [5, empty],
    meter: [6, struct({ meterId: u32 })],
  }),
);
