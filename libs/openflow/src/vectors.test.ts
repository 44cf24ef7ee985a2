// Ryu's test messages, each with Ryu's own decoding of it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode, encode, Framer, peekPacketIn, xidOf } from './index.ts';

const folder = new URL('../../../../shared/vectors/openflow13/', import.meta.url);
const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.packet')) : [];
const read = (name: string): Buffer => readFileSync(new URL(name, folder));

const unused = /experimenter(_request|_reply)?\.packet$|table_|queue_|meter_(config|stats)|flow_monitor/;
const isUsed = (name: string): boolean => name.includes('error_msg') || !unused.test(name);
// These list their match fields in another order than ours.
const reordered = ['4-4-ofp_packet_in.packet', '4-59-ofp_packet_in.packet', '4-60-ofp_flow_mod.packet'];

type Fields = Record<string, unknown>;

/** Ryu's name, then ours, where camel case is not the only difference. */
const renamed: Record<string, string> = Object.fromEntries(
  `port_no:port hw_addr:mac max_len:maxLength ethertype:ethType total_len:totalLength miss_send_len:missSendLength
  idle_timeout:idleTimeoutSeconds hard_timeout:hardTimeoutSeconds duration_sec:durationSeconds
  duration_nsec:durationNanoseconds datapath_id:dpid n_buffers:bufferCount n_tables:tableCount curr:currentFeatures
  advertised:advertisedFeatures supported:supportedFeatures peer:peerFeatures curr_speed:currentSpeedKbps
  max_speed:maxSpeedKbps mfr_desc:manufacturer hw_desc:hardware sw_desc:software serial_num:serialNumber
  dp_desc:datapath rx_frame_err:rxFrameErrors rx_over_err:rxOverrunErrors rx_crc_err:rxCrcErrors
  ref_count:referenceCount bucket_stats:buckets max_meter:maxMeters max_color:maxColors prec_level:precedenceLevel
  packet_in_mask:packetIn port_status_mask:portStatus flow_removed_mask:flowRemoved`
    .split(/\s+/)
    .map((pair) => pair.split(':')),
);
const ourName = (name: string): string => renamed[name] ?? name.replace(/_(.)/g, (_, next) => next.toUpperCase());

const bigints = ['cookie', 'cookieMask', 'generationId', 'packetCount', 'byteCount', 'collisions'];
const namedMatchFields = /^(in_port|eth_(dst|src|type)|vlan_vid|ip_proto|ipv4_(src|dst)|udp_(src|dst))$/;
const enumerations: Record<string, string[]> = {
  'OFPFlowMod.command': ['add', 'modify', 'modify-strict', 'delete', 'delete-strict'],
  'OFPGroupMod.command': ['add', 'modify', 'delete'],
  'OFPMeterMod.command': ['add', 'modify', 'delete'],
  'OFPPacketIn.reason': ['no-match', 'action', 'invalid-ttl'],
  'OFPFlowRemoved.reason': ['idle-timeout', 'hard-timeout', 'delete', 'group-delete'],
  'OFPPortStatus.reason': ['add', 'delete', 'modify'],
  'OFPRoleRequest.role': ['no-change', 'equal', 'master', 'slave'],
  'OFPRoleReply.role': ['no-change', 'equal', 'master', 'slave'],
};
const namedTlvs: [RegExp, Record<number, string>][] = [
  [/^(OFP|NX)Action/, { 0: 'output', 17: 'push-vlan', 18: 'pop-vlan', 22: 'group', 24: 'dec-nw-ttl', 25: 'set-field' }],
  [/^OFPInstruction/, { 1: 'goto-table', 3: 'write-actions', 4: 'apply-actions', 6: 'meter' }],
  [/^OFPMeterBand/, { 1: 'drop', 2: 'dscp-remark' }],
];

function translateMatch(oxms: unknown[]): Fields {
  const fields = oxms.map((oxm) => (oxm as { OXMTlv: { field: string; value: unknown; mask: unknown } }).OXMTlv);
  const match: Fields = {};
  const other = fields.filter(({ field }) => !namedMatchFields.test(field));
  for (const { field, value, mask } of fields.filter((field) => !other.includes(field))) {
    match[ourName(field)] = value;
    if (mask !== null) match[`${ourName(field)}Mask`] = mask;
  }
  if (other.length > 0) match.other = other.map(({ mask }) => expect.objectContaining({ hasMask: mask !== null }));
  return match;
}

function translateValue(ryuClass: string, name: string, value: unknown): unknown {
  if (bigints.includes(name) || /^[rt]x[A-Z]/.test(name)) return BigInt(value as string);
  if (name === 'dpid')
    return BigInt(value as string)
      .toString(16)
      .padStart(16, '0');
  // One vector spells its frame out protocol by protocol. Its bytes are checked by encoding it again.
  if (name === 'data') return typeof value === 'string' ? Buffer.from(value, 'base64') : expect.any(Buffer);
  if (ryuClass.includes('Async')) return { primary: (value as number[])[0], slave: (value as number[])[1] };
  return enumerations[`${ryuClass}.${name}`]?.[value as number] ?? translate(value);
}

function translateFields(ryuClass: string, fields: Fields): Fields {
  return Object.fromEntries(
    Object.entries(fields)
      .filter(([name]) => !['type', 'len', 'length', 'actions_len'].includes(name))
      .map(([name, value]) => [ourName(name), translateValue(ryuClass, ourName(name), value)]),
  );
}

/** Ryu writes each object as `{ ClassName: fields }`. */
function translate(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(translate);
  if (typeof node !== 'object' || node === null) return node;
  const [ryuClass, fields] = Object.entries(node)[0] as [string, Fields];
  const code = fields.type as number;
  if (ryuClass === 'OFPMatch') return translateMatch(fields.oxm_fields as unknown[]);
  if (ryuClass === 'OXMTlv') return translateMatch([node]);
  const tlvNames = namedTlvs.find(([pattern]) => pattern.test(ryuClass))?.[1];
  if (tlvNames && !tlvNames[code]) return { type: 'raw', typeCode: code, body: expect.any(Buffer) };
  const values = translateFields(ryuClass, fields);
  if (tlvNames) return { type: tlvNames[code], ...values };
  if (/^OFPGroup(Mod|DescStats)$/.test(ryuClass)) return { groupType: ['all', 'select'][code], ...values };
  if (ryuClass === 'OFPHello') return { version: 4, ...(values.elements as Fields[])[0] };
  if (ryuClass === 'OFPErrorMsg') return translateError(code, values);
  if (!/Stats(Request|Reply)$/.test(ryuClass)) return values;
  const { flags, body, ...rest } = values;
  const content = ryuClass === 'OFPMeterFeaturesStatsReply' ? (body as Fields[])[0] : body;
  return {
    ...rest,
    ...(Array.isArray(content) ? { entries: content } : (content as Fields)),
    ...(flags ? { more: true } : {}),
  };
}

function translateError(errorType: number, values: Fields): Fields {
  if (errorType !== 0xffff) return { errorType, ...values };
  const experimenter = Buffer.alloc(4);
  experimenter.writeUInt32BE(values.experimenter as number);
  return { errorType, code: values.expType, data: Buffer.concat([experimenter, values.data as Buffer]) };
}

function decodedByRyu(name: string): Fields {
  const withBigNumbersQuoted = read(`${name}.json`)
    .toString()
    .replace(/: (\d{16,})/g, ': "$1"');
  return translate(JSON.parse(withBigNumbersQuoted)) as Fields;
}

function typeInFileName(name: string): string {
  const words = name
    .replace(/^(4-\d+|libofproto-OFP13)-(ofp_)?|\.packet$/g, '')
    .replace('aggregate_stats', 'aggregate');
  return words.replace(/(?<=^(error|flow_mod|packet_out))_.*/, '').replaceAll('_', '-');
}

describe.skipIf(names.length === 0)('public vectors', () => {
  test.each(names.filter(isUsed))('%s decodes to the values that Ryu finds', (name) => {
    const raw = read(name);
    const message = decode(raw);
    expect(message).toEqual({ type: typeInFileName(name), ...decodedByRyu(name) });
    const again = encode(message, xidOf(raw));
    if (reordered.includes(name)) expect([again.length, decode(again)]).toEqual([raw.length, message]);
    else expect(again).toEqual(raw);
    if (message.type === 'packet-in') {
      expect(peekPacketIn(raw)).toMatchObject({ inPort: message.match.inPort, data: message.data });
    }
  });

  test.each(names.filter((name) => !isUsed(name)))('%s passes untouched', (name) => {
    const raw = read(name);
    expect(decode(raw).type).toBe('opaque');
    expect(encode(decode(raw), xidOf(raw))).toEqual(raw);
  });

  test('all of them in one stream are framed one by one', () => {
    const raws = names.map(read);
    expect(new Framer().push(Buffer.concat(raws))).toEqual(raws);
  });
});
