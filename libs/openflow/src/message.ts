import type { ErrorMessage } from './messages/error.ts';
import { flowMessages, type FlowMod, type FlowRemoved } from './messages/flow.ts';
import { groupAndMeterMessages, type GroupMod, type MeterMod } from './messages/group-and-meter.ts';
import type { Hello } from './messages/hello.ts';
import { packetMessages, type PacketIn, type PacketOut } from './messages/packet.ts';
import { portMessages, type PortMod, type PortStatus } from './messages/port.ts';
import { sessionMessages, type SessionMessage } from './messages/session.ts';
import type { MultipartReply } from './multipart/reply.ts';
import type { MultipartRequest } from './multipart/request.ts';
import { VariantTable } from './wire/variants.ts';

/** A message, or kind of multipart message, that has no name here. `body` is all that follows the header. */
export interface OpaqueMessage {
  type: 'opaque';
  typeCode: number;
  body: Buffer;
}

/** The messages whose header says nothing but their type. */
type PlainMessage =
  SessionMessage | PacketIn | PacketOut | FlowMod | FlowRemoved | GroupMod | MeterMod | PortMod | PortStatus;

export type Message = Hello | ErrorMessage | PlainMessage | MultipartRequest | MultipartReply | OpaqueMessage;
export type MessageType = Message['type'];
export type MessageOf<Type extends MessageType> = Extract<Message, { type: Type }>;

export const plainMessages = new VariantTable<PlainMessage>({
  ...sessionMessages,
  ...packetMessages,
  ...flowMessages,
  ...groupAndMeterMessages,
  ...portMessages,
});
