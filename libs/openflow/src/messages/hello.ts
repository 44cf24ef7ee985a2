import { OPENFLOW_1_3 } from '../constants.ts';
import { paddingTo8 } from '../wire/layout.ts';
import type { Reader } from '../wire/reader.ts';
import type { Writer } from '../wire/writer.ts';
import { errorMessage, type ErrorMessage } from './error.ts';

export interface Hello {
  type: 'hello';
  /** The header's wire version: the highest that the sender speaks. */
  version: number;
  /** The version bitmap as ascending wire versions. Absent when the sender gave none. */
  versions?: number[];
}

export type Negotiation =
  | { ok: true; version: typeof OPENFLOW_1_3 }
  /** Send `reply`, log `reason`, then close. */
  | { ok: false; reason: string; reply: ErrorMessage };

const VERSION_BITMAP = 1;
const ELEMENT_HEADER_BYTES = 4;
const MAX_WIRE_VERSION = 0xff;

export function hello(): Hello {
  return { type: 'hello', version: OPENFLOW_1_3, versions: [OPENFLOW_1_3] };
}

/** Whether the peer that sent this hello and a speaker of OpenFlow 1.3 alone can talk. */
export function negotiate(peer: Hello): Negotiation {
  // Without a bitmap, both sides take the lower of the two header versions.
  if (peer.versions?.includes(OPENFLOW_1_3) ?? peer.version >= OPENFLOW_1_3) return { ok: true, version: OPENFLOW_1_3 };
  const offered = (peer.versions ?? [peer.version]).slice(0, 8).map(versionName).join(', ') || 'no version';
  const reply = errorMessage('hello-failed', 'incompatible', Buffer.from('Only OpenFlow 1.3 is supported'));
  return {
    ok: false,
    reason: `the peer offers ${offered}, but OpenFlow 1.3 is required`,
    // In the peer's own version, so that it can read why it was turned away.
    reply: peer.version === OPENFLOW_1_3 ? reply : { ...reply, version: peer.version },
  };
}

export function versionName(wireVersion: number): string {
  return wireVersion >= 1 && wireVersion <= 6 ? `OpenFlow 1.${wireVersion - 1}` : `wire version ${wireVersion}`;
}

/** The specification tells receivers to ignore a hello body that they do not understand, so this never fails. */
export function readHello(reader: Reader, version: number): Hello {
  while (reader.remainingBytes >= ELEMENT_HEADER_BYTES) {
    const elementType = reader.uint(2);
    const lengthBytes = reader.uint(2);
    const bodyBytes = lengthBytes - ELEMENT_HEADER_BYTES;
    if (bodyBytes < 0 || bodyBytes > reader.remainingBytes) break;
    const body = reader.take(bodyBytes);
    if (elementType === VERSION_BITMAP) return { type: 'hello', version, versions: versionsIn(body) };
    reader.skip(Math.min(paddingTo8(lengthBytes), reader.remainingBytes));
  }
  return { type: 'hello', version };
}

function versionsIn(bitmap: Buffer): number[] {
  const versions: number[] = [];
  for (let version = 0; version <= MAX_WIRE_VERSION; version += 1) {
    const offset = (version >> 5) * 4;
    if (offset + 4 > bitmap.length) break;
    if ((bitmap.readUInt32BE(offset) >>> (version & 31)) & 1) versions.push(version);
  }
  return versions;
}

export function writeHello(writer: Writer, { versions }: Hello): void {
  if (!versions) return;
  const bitmap = Buffer.alloc(((Math.max(0, ...versions) >> 5) + 1) * 4);
  for (const version of versions) {
    const offset = (version >> 5) * 4;
    bitmap.writeInt32BE(bitmap.readInt32BE(offset) | (1 << (version & 31)), offset);
  }
  const lengthBytes = ELEMENT_HEADER_BYTES + bitmap.length;
  writer.uint(VERSION_BITMAP, 2).uint(lengthBytes, 2).put(bitmap).pad(paddingTo8(lengthBytes));
}
