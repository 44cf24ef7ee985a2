import fc from 'fast-check';
import type { Action, FlowStats, Instruction, Match, MessageOf, MessageType, RawTlv } from '../index.ts';

export const seeded = { seed: 6653, numRuns: 200 };

function record<T>(fields: { [Name in keyof T]: fc.Arbitrary<T[Name]> }): fc.Arbitrary<T> {
  return fc.record(fields, { noNullPrototype: true }) as fc.Arbitrary<T>;
}

function tagged<const Type extends string, T>(
  type: Type,
  fields: { [Name in keyof T]: fc.Arbitrary<T[Name]> },
): fc.Arbitrary<{ type: Type } & NoInfer<T>> {
  return record(fields).map((values) => ({ type, ...values }));
}

export function bytes(minLength: number, maxLength = minLength): fc.Arbitrary<Buffer> {
  return fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));
}

function few<T>(item: fc.Arbitrary<T>): fc.Arbitrary<T[]> {
  return fc.array(item, { maxLength: 3 });
}

/** One of the names, or a code that has none. */
function named<const Name extends string>(...names: Name[]): fc.Arbitrary<Name | number> {
  return fc.constantFrom<Name | number>(...names, 200);
}

const u8 = fc.nat(0xff);
const u16 = fc.nat(0xffff);
export const u32 = fc.integer({ min: 0, max: 0xffffffff });
const u64 = fc.bigInt(0n, 2n ** 64n - 1n);
const data = bytes(0, 200);
const mac = bytes(6).map((address) => Array.from(address, (byte) => byte.toString(16).padStart(2, '0')).join(':'));
const text = fc.string({ maxLength: 16 });
const four = fc.array(u32, { minLength: 4, maxLength: 4 });

const oneField: fc.Arbitrary<Match> = fc.oneof(
  record({ inPort: u32 }),
  record({ ethDst: mac }),
  record({ ethDst: mac, ethDstMask: mac }),
  record({ ethSrc: mac, ethSrcMask: mac }),
  record({ ethType: u16 }),
  record({ vlanVid: u16 }),
  record({ vlanVid: u16, vlanVidMask: u16 }),
  record({ ipProto: u8 }),
  record({ ipv4Src: fc.ipV4(), ipv4SrcMask: fc.ipV4() }),
  record({ ipv4Dst: fc.ipV4(), ipv4DstMask: fc.ipV4() }),
  record({ udpSrc: u16 }),
  record({ udpDst: u16 }),
  record({ oxmClass: fc.nat(0x7fff), field: fc.nat(127), hasMask: fc.boolean(), payload: bytes(0, 32) }).map(
    (field) => ({ other: [field] }),
  ),
);
const match = fc.array(oneField).map((fields) => fields.reduce((all, field) => ({ ...all, ...field }), {}));

const raw: fc.Arbitrary<RawTlv> = tagged('raw', {
  typeCode: fc.integer({ min: 26, max: 0xffff }),
  body: fc.oneof(bytes(4), bytes(12)),
});

const actions = few<Action>(
  fc.oneof(
    tagged('output', { port: u32, maxLength: u16 }),
    tagged('push-vlan', { ethType: u16 }),
    tagged('pop-vlan', {}),
    tagged('group', { groupId: u32 }),
    tagged('dec-nw-ttl', {}),
    tagged('set-field', { field: oneField }),
    raw,
  ),
);

const instructions = few<Instruction>(
  fc.oneof(
    tagged('goto-table', { tableId: u8 }),
    tagged('write-actions', { actions }),
    tagged('apply-actions', { actions }),
    tagged('clear-actions', {}),
    tagged('meter', { meterId: u32 }),
    raw,
  ),
);

const group = {
  groupType: named('all', 'select', 'indirect', 'fast-failover'),
  groupId: u32,
  buckets: few(record({ weight: u16, watchPort: u32, watchGroup: u32, actions })),
};
const portDesc = record({
  port: u32,
  mac,
  name: text,
  config: u32,
  state: u32,
  currentSpeedKbps: u32,
  maxSpeedKbps: u32,
  currentFeatures: u32,
  advertisedFeatures: u32,
  supportedFeatures: u32,
  peerFeatures: u32,
});
const duration = { durationSeconds: u32, durationNanoseconds: u32 };
const counts = { packetCount: u64, byteCount: u64 };
const rule = { tableId: u8, priority: u16, cookie: u64, idleTimeoutSeconds: u16, hardTimeoutSeconds: u16, match };
const selector = { tableId: u8, outPort: u32, outGroup: u32, cookie: u64, cookieMask: u64, match };
const role = { role: named('no-change', 'equal', 'master', 'slave'), generationId: u64 };
const mask = record({ primary: u32, slave: u32 });
const asyncConfig = { packetIn: mask, portStatus: mask, flowRemoved: mask };
const switchConfig = { flags: u16, missSendLength: u16 };
const command = named('add', 'modify', 'delete');
const rate = { rate: u32, burstSize: u32 };
const portStats = record({
  port: u32,
  rxPackets: u64,
  txPackets: u64,
  rxBytes: u64,
  txBytes: u64,
  rxDropped: u64,
  txDropped: u64,
  rxErrors: u64,
  txErrors: u64,
  rxFrameErrors: u64,
  rxOverrunErrors: u64,
  rxCrcErrors: u64,
  collisions: u64,
  ...duration,
});

export const flowStats: fc.Arbitrary<FlowStats> = record({ ...rule, ...duration, ...counts, flags: u16, instructions });

/** The compiler sees to it that no type of message is left out. */
export const messages: { [Type in MessageType]: fc.Arbitrary<MessageOf<Type>> } = {
  hello: fc.oneof(
    tagged('hello', { version: u8 }),
    tagged('hello', { version: u8, versions: fc.uniqueArray(u8).map((versions) => versions.sort((a, b) => a - b)) }),
  ),
  error: tagged('error', { errorType: u16, code: u16, data }),
  opaque: tagged('opaque', {
    typeCode: fc.oneof(fc.constantFrom(4, 17), fc.integer({ min: 30, max: 255 })),
    body: data,
  }),
  'echo-request': tagged('echo-request', { data }),
  'echo-reply': tagged('echo-reply', { data }),
  'features-request': tagged('features-request', {}),
  'features-reply': tagged('features-reply', {
    dpid: bytes(8).map((dpid) => dpid.toString('hex')),
    bufferCount: u32,
    tableCount: u8,
    auxiliaryId: u8,
    capabilities: u32,
  }),
  'get-config-request': tagged('get-config-request', {}),
  'get-config-reply': tagged('get-config-reply', switchConfig),
  'set-config': tagged('set-config', switchConfig),
  'barrier-request': tagged('barrier-request', {}),
  'barrier-reply': tagged('barrier-reply', {}),
  'role-request': tagged('role-request', role),
  'role-reply': tagged('role-reply', role),
  'get-async-request': tagged('get-async-request', {}),
  'get-async-reply': tagged('get-async-reply', asyncConfig),
  'set-async': tagged('set-async', asyncConfig),
  'packet-in': tagged('packet-in', {
    reason: named('no-match', 'action', 'invalid-ttl'),
    bufferId: u32,
    totalLength: u16,
    tableId: u8,
    cookie: u64,
    match,
    data,
  }),
  'packet-out': tagged('packet-out', { bufferId: u32, inPort: u32, actions, data }),
  'flow-mod': tagged('flow-mod', {
    command: named('add', 'modify', 'modify-strict', 'delete', 'delete-strict'),
    ...rule,
    ...selector,
    bufferId: u32,
    flags: u16,
    instructions,
  }),
  'flow-removed': tagged('flow-removed', {
    reason: named('idle-timeout', 'hard-timeout', 'delete', 'group-delete'),
    ...rule,
    ...duration,
    ...counts,
  }),
  'group-mod': tagged('group-mod', { command, ...group }),
  'meter-mod': tagged('meter-mod', {
    command,
    flags: u16,
    meterId: u32,
    bands: few(fc.oneof(tagged('drop', rate), tagged('dscp-remark', { ...rate, precedenceLevel: u8 }), raw)),
  }),
  'port-mod': tagged('port-mod', { port: u32, mac, config: u32, mask: u32, advertise: u32 }),
  'port-status': tagged('port-status', { reason: command, desc: portDesc }),
  'desc-request': tagged('desc-request', {}),
  'flow-stats-request': tagged('flow-stats-request', selector),
  'aggregate-request': tagged('aggregate-request', selector),
  'port-stats-request': tagged('port-stats-request', { port: u32 }),
  'group-stats-request': tagged('group-stats-request', { groupId: u32 }),
  'group-desc-request': tagged('group-desc-request', {}),
  'group-features-request': tagged('group-features-request', {}),
  'meter-features-request': tagged('meter-features-request', {}),
  'port-desc-request': tagged('port-desc-request', {}),
  'desc-reply': tagged('desc-reply', {
    manufacturer: text,
    hardware: text,
    software: text,
    serialNumber: text,
    datapath: text,
  }),
  'flow-stats-reply': tagged('flow-stats-reply', { entries: few(flowStats) }),
  'aggregate-reply': tagged('aggregate-reply', { ...counts, flowCount: u32 }),
  'port-stats-reply': tagged('port-stats-reply', { entries: few(portStats) }),
  'group-stats-reply': tagged('group-stats-reply', {
    entries: few(record({ groupId: u32, referenceCount: u32, ...counts, ...duration, buckets: few(record(counts)) })),
  }),
  'group-desc-reply': tagged('group-desc-reply', { entries: few(record(group)) }),
  'group-features-reply': tagged('group-features-reply', {
    types: u32,
    capabilities: u32,
    maxGroups: four,
    actions: four,
  }),
  'meter-features-reply': tagged('meter-features-reply', {
    maxMeters: u32,
    bandTypes: u32,
    capabilities: u32,
    maxBands: u8,
    maxColors: u8,
  }),
  'port-desc-reply': tagged('port-desc-reply', { entries: few(portDesc), more: fc.constant(true) }),
};

export const anyMessage = fc.oneof(...Object.values(messages));
