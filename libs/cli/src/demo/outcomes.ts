import { linkId, samePort, type Port } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';

export interface Outcome {
  verdict: string;
  /** The verifier that decided. */
  by: string | null;
  reason: string;
}

/** Gives the outcome once the fabric shows the right one. */
export type Expectation = (fabric: FabricView) => Outcome | undefined;

export function isBlocked({ switches }: FabricView, { dpid, port }: Port): boolean {
  return switches.get(dpid)?.blocks.some((block) => block.port === port) ?? false;
}

export function verified(link: string): Expectation {
  return ({ links }) => {
    const record = links.get(link);
    return record?.state === 'verified' ? { verdict: 'verified', by: record.basis, reason: record.message } : undefined;
  };
}

export function rejected(a: Port, b: Port): Expectation {
  return ({ links }) => {
    const record = links.get(linkId(a, b));
    const [reason] = record?.state === 'rejected' ? record.reasons : [];
    return reason && { verdict: 'rejected', by: reason.verifier, reason: reason.message };
  };
}

/** Kept out for a doubt that a fault could also explain: with an alert, and with no block. */
export function held(a: Port, b: Port, code: string): Expectation {
  return (fabric) => {
    const record = fabric.links.get(linkId(a, b));
    const reason = record?.state === 'held' ? record.reasons.find((each) => each.code === code) : undefined;
    const isReported = fabric.notices.alerts().some((alert) => alert.link === record?.link && alert.code === code);
    if (!reason || !isReported || isBlocked(fabric, a) || isBlocked(fabric, b)) return undefined;
    return { verdict: 'held', by: reason.verifier, reason: reason.message };
  };
}

export function servesHosts({ histories }: FabricView, port: Port): boolean {
  return histories.of(port).servedHosts?.at(-1)?.to === null;
}

export function blocked(port: Port): Expectation {
  return (fabric) => {
    const alert = fabric.notices.alerts().find((each) => each.dpid === port.dpid && each.port === port.port);
    return alert && isBlocked(fabric, port)
      ? { verdict: 'blocked', by: alert.verifier, reason: alert.message }
      : undefined;
  };
}

export function reported(dpid: string): Expectation {
  return ({ notices }) => {
    const alert = notices.alerts().find((each) => each.dpid === dpid && each.port === null);
    return alert && { verdict: 'reported', by: alert.verifier, reason: alert.message };
  };
}

export function leftAlone(port: Port): Expectation {
  return (fabric) => {
    const neighbour = fabric.notices.neighbours().find(({ entered }) => samePort(entered, port));
    if (!neighbour || blocked(port)(fabric)) return undefined;
    return {
      verdict: 'left alone',
      by: 'hmac',
      reason: `Recorded as the neighbour ${neighbour.systemName ?? neighbour.chassisId}`,
    };
  };
}
