/** Sixteen lower-case hex digits. */
export type Dpid = string;

/** A dpid, or the number that it spells. */
export type SwitchRef = Dpid | number | bigint;

export interface Port {
  readonly dpid: Dpid;
  readonly port: number;
}

export function dpidOf(ref: SwitchRef): Dpid {
  const isExact = typeof ref !== 'number' || Number.isSafeInteger(ref);
  const dpid = typeof ref === 'string' ? ref : ref.toString(16).padStart(16, '0');
  if (!isExact || !/^[0-9a-f]{16}$/.test(dpid) || /^0+$/.test(dpid)) {
    throw new Error(`${JSON.stringify(String(ref))} is not a dpid: give 16 lower-case hex digits, not all zero`);
  }
  return dpid;
}

export function portId({ dpid, port }: Port): string {
  return `${dpid}:${port}`;
}

export function samePort(a: Port, b: Port): boolean {
  return a.dpid === b.dpid && a.port === b.port;
}

/** `DPID:PORT-DPID:PORT`, with the lower dpid, then the lower port, first. Written apart from the product's, which it checks. */
export function linkId(a: Port, b: Port): string {
  const inOrder = a.dpid === b.dpid ? a.port <= b.port : a.dpid < b.dpid;
  return inOrder ? `${portId(a)}-${portId(b)}` : `${portId(b)}-${portId(a)}`;
}
