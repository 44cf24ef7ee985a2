import { OPENFLOW_1_3 } from './constants.ts';
import { MORE_FLAG, TypeCode } from './header.ts';
import { plainMessages, type Message } from './message.ts';
import { errorBody } from './messages/error.ts';
import { writeHello } from './messages/hello.ts';
import { multipartReplies } from './multipart/reply.ts';
import { multipartRequests } from './multipart/request.ts';
import { Writer } from './wire/writer.ts';

/** Throws a RangeError if a value does not fit its field, or the message does not fit 65,535 bytes. */
export function encode(message: Message, xid: number): Buffer {
  const writer = new Writer();
  const header = (typeCode: number, version = OPENFLOW_1_3): Writer =>
    writer.uint(version, 1).uint(typeCode, 1).pad(2).uint(xid, 4);
  const multipartHeader = (typeCode: number, kind: number, flags: number): Writer =>
    header(typeCode).uint(kind, 2).uint(flags, 2).pad(4);

  if (message.type === 'hello') {
    writeHello(header(TypeCode.HELLO, message.version), message);
  } else if (message.type === 'error') {
    errorBody.write(header(TypeCode.ERROR, message.version), message);
  } else if (message.type === 'opaque') {
    header(message.typeCode).put(message.body);
  } else if (plainMessages.has(message)) {
    plainMessages.write(header(plainMessages.codeOf(message.type)), message);
  } else if (multipartRequests.has(message)) {
    const kind = multipartRequests.codeOf(message.type);
    multipartRequests.write(multipartHeader(TypeCode.MULTIPART_REQUEST, kind, 0), message);
  } else {
    const kind = multipartReplies.codeOf(message.type);
    multipartReplies.write(multipartHeader(TypeCode.MULTIPART_REPLY, kind, message.more ? MORE_FLAG : 0), message);
  }
  return writer.setLength(2, 0).finish();
}
