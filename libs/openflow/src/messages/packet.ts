import { actions, type Action } from '../structures/action.ts';
import { match, type Match } from '../structures/match.ts';
import { padded, struct, type Layout, type Variants } from '../wire/layout.ts';
import { named, remainder, u16, u32, u64, u8 } from '../wire/scalars.ts';

export interface PacketIn {
  type: 'packet-in';
  bufferId: number;
  /** The frame's length as it arrived. `data` is shorter if the switch truncated it. */
  totalLength: number;
  reason: 'no-match' | 'action' | 'invalid-ttl' | number;
  tableId: number;
  cookie: bigint;
  match: Match;
  data: Buffer;
}

export interface PacketOut {
  type: 'packet-out';
  bufferId: number;
  inPort: number;
  actions: Action[];
  data: Buffer;
}

export const packetInReason = named(u8, ['no-match', 'action', 'invalid-ttl']);

const packetIn = struct<Omit<PacketIn, 'type'>>({
  bufferId: u32,
  totalLength: u16,
  reason: packetInReason,
  tableId: u8,
  cookie: u64,
  match: padded(match, 2),
  data: remainder,
});

const packetOut: Layout<Omit<PacketOut, 'type'>> = {
  read(reader) {
    const bufferId = reader.uint(4);
    const inPort = reader.uint(4);
    const actionsBytes = reader.uint(2);
    reader.skip(6);
    const list = actions.read(reader.enter('action list', actionsBytes, 0));
    return { bufferId, inPort, actions: list, data: remainder.read(reader) };
  },
  write(writer, message) {
    const lengthOffset = writer.uint(message.bufferId, 4).uint(message.inPort, 4).lengthBytes;
    const start = writer.pad(8).lengthBytes;
    actions.write(writer, message.actions);
    writer.setLength(lengthOffset, start).put(message.data);
  },
};

export const packetMessages: Variants<PacketIn | PacketOut> = {
  'packet-in': [10, packetIn],
  'packet-out': [13, packetOut],
};
