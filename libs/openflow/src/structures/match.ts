import { paddingTo8, type Layout } from '../wire/layout.ts';
import type { Reader } from '../wire/reader.ts';
import { ipv4, mac, u16, u32, u8 } from '../wire/scalars.ts';
import type { Writer } from '../wire/writer.ts';

/** An OXM field that has no name here. `payload` is the value, followed by the mask if there is one. */
export interface RawOxmField {
  oxmClass: number;
  field: number;
  hasMask: boolean;
  payload: Buffer;
}

/** An absent field matches anything. An absent mask means an exact match. */
export interface Match {
  inPort?: number;
  ethDst?: string;
  ethDstMask?: string;
  ethSrc?: string;
  ethSrcMask?: string;
  ethType?: number;
  /** As on the wire: `VLAN_PRESENT | id` for a tagged frame, 0 for an untagged one. */
  vlanVid?: number;
  vlanVidMask?: number;
  ipProto?: number;
  ipv4Src?: string;
  ipv4SrcMask?: string;
  ipv4Dst?: string;
  ipv4DstMask?: string;
  udpSrc?: number;
  udpDst?: number;
  /** Every other field, in wire order. Absent when there is none. */
  other?: RawOxmField[];
}

type FieldName = Exclude<keyof Match, 'other'>;
type NamedValues = Partial<Record<FieldName, string | number>>;

interface NamedField {
  field: number;
  name: FieldName;
  maskName?: FieldName;
  sizeBytes: number;
  layout: Layout<string | number>;
}

export const OXM_BASIC_CLASS = 0x8000;
const OXM_MATCH_TYPE = 1;
const MATCH_HEADER_BYTES = 4;

// Written in this order and before `other`, which puts every field after its prerequisites.
const namedFields: NamedField[] = [
  { field: 0, name: 'inPort', sizeBytes: 4, layout: u32 },
  { field: 3, name: 'ethDst', maskName: 'ethDstMask', sizeBytes: 6, layout: mac },
  { field: 4, name: 'ethSrc', maskName: 'ethSrcMask', sizeBytes: 6, layout: mac },
  { field: 5, name: 'ethType', sizeBytes: 2, layout: u16 },
  { field: 6, name: 'vlanVid', maskName: 'vlanVidMask', sizeBytes: 2, layout: u16 },
  { field: 10, name: 'ipProto', sizeBytes: 1, layout: u8 },
  { field: 11, name: 'ipv4Src', maskName: 'ipv4SrcMask', sizeBytes: 4, layout: ipv4 },
  { field: 12, name: 'ipv4Dst', maskName: 'ipv4DstMask', sizeBytes: 4, layout: ipv4 },
  { field: 15, name: 'udpSrc', sizeBytes: 2, layout: u16 },
  { field: 16, name: 'udpDst', sizeBytes: 2, layout: u16 },
];
const namedByField = new Map(namedFields.map((named) => [named.field, named]));

function readField(reader: Reader, into: Match): void {
  const oxmClass = reader.uint(2);
  const fieldAndMask = reader.uint(1);
  const payloadBytes = reader.uint(1);
  const field = fieldAndMask >> 1;
  const hasMask = (fieldAndMask & 1) === 1;
  const named = oxmClass === OXM_BASIC_CLASS ? namedByField.get(field) : undefined;
  if (!named || (hasMask && !named.maskName) || named.name in into) {
    (into.other ??= []).push({ oxmClass, field, hasMask, payload: reader.take(payloadBytes) });
    return;
  }
  const expectedBytes = named.sizeBytes * (hasMask ? 2 : 1);
  if (payloadBytes !== expectedBytes) {
    throw reader.malformed(`field ${named.name} has ${payloadBytes} bytes instead of ${expectedBytes}`);
  }
  const values: NamedValues = into;
  values[named.name] = named.layout.read(reader);
  if (hasMask && named.maskName) values[named.maskName] = named.layout.read(reader);
}

/** Returns how many fields it wrote. */
function writeFields(writer: Writer, fields: Match): number {
  let count = 0;
  const writeHeader = (oxmClass: number, field: number, hasMask: boolean, payloadBytes: number): void => {
    writer.uint(oxmClass, 2);
    writer.uint(field * 2 + Number(hasMask), 1);
    writer.uint(payloadBytes, 1);
    count += 1;
  };
  for (const { field, name, maskName, sizeBytes, layout } of namedFields) {
    const value = fields[name];
    const mask = maskName && fields[maskName];
    const hasMask = mask !== undefined;
    if (value === undefined) {
      if (hasMask) throw new RangeError(`${maskName} needs ${name}`);
      continue;
    }
    writeHeader(OXM_BASIC_CLASS, field, hasMask, sizeBytes * (hasMask ? 2 : 1));
    layout.write(writer, value);
    if (hasMask) layout.write(writer, mask);
  }
  for (const { oxmClass, field, hasMask, payload } of fields.other ?? []) {
    writeHeader(oxmClass, field, hasMask, payload.length);
    writer.put(payload);
  }
  return count;
}

/** Steps over a match and its padding, and returns a reader of its fields. */
export function enterMatch(reader: Reader): Reader {
  const type = reader.uint(2);
  if (type !== OXM_MATCH_TYPE) throw reader.malformed(`match has type ${type}, which is not OXM`);
  const lengthBytes = reader.uint(2);
  const fields = reader.enter('match', lengthBytes, MATCH_HEADER_BYTES);
  reader.skip(paddingTo8(lengthBytes));
  return fields;
}

export const match: Layout<Match> = {
  read(reader) {
    const fields = enterMatch(reader);
    const value: Match = {};
    while (fields.remainingBytes > 0) readField(fields, value);
    return value;
  },
  write(writer, value) {
    const start = writer.lengthBytes;
    writeFields(writer.uint(OXM_MATCH_TYPE, 2).pad(2), value);
    writer.setLength(start + 2, start).pad(paddingTo8(writer.lengthBytes - start));
  },
};

export const singleField: Layout<Match> = {
  read(reader) {
    const value: Match = {};
    readField(reader, value);
    return value;
  },
  write(writer, value) {
    const count = writeFields(writer, value);
    if (count !== 1) throw new RangeError(`set-field takes one field, not ${count}`);
  },
};
