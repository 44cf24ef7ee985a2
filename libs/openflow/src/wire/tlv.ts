import { paddingTo8, type Layout, type Variants } from './layout.ts';
import { VariantTable } from './variants.ts';

/** An action, instruction or meter band that has no name here. `body` is all that follows its type and length. */
export interface RawTlv {
  type: 'raw';
  typeCode: number;
  body: Buffer;
}

const TLV_HEADER_BYTES = 4;

/** A 16-bit type, a 16-bit length and a body, padded to a multiple of eight bytes. */
export function tlv<T extends { type: string }>(subject: string, variants: Variants<T>): Layout<T | RawTlv> {
  const known = new VariantTable(variants);
  return {
    read(reader) {
      const typeCode = reader.uint(2);
      const lengthBytes = reader.uint(2);
      if (lengthBytes % 8 !== 0) throw reader.malformed(`${subject} claims ${lengthBytes} bytes, not a multiple of 8`);
      const body = reader.enter(subject, lengthBytes, TLV_HEADER_BYTES);
      const type = known.typeOf(typeCode);
      return type ? known.read(type, body) : { type: 'raw', typeCode, body: body.take(body.remainingBytes) };
    },
    write(writer, value) {
      const start = writer.lengthBytes;
      if (known.has(value)) known.write(writer.uint(known.codeOf(value.type), 2).pad(2), value);
      else writer.uint(value.typeCode, 2).pad(2).put(value.body);
      writer.pad(paddingTo8(writer.lengthBytes - start)).setLength(start + 2, start);
    },
  };
}
