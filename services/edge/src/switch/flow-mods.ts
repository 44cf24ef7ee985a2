import type { Rule } from '@linkvet/events';
import { ALL_COOKIE_BITS, FlowFlag, flowMod, output, Port } from '@linkvet/openflow';
import type { Action, FlowMod, Instruction, Match } from '@linkvet/openflow';
import { COOKIE } from './ownership.ts';

const MAX_TIMEOUT_SECONDS = 0xffff;

export function applying(...actions: Action[]): Instruction[] {
  return [{ type: 'apply-actions', actions }];
}

export const TO_CONTROLLER = applying(output(Port.CONTROLLER));

/** The switch enforces the timeout itself, so a rule ends even if linkvet is stopped. */
export function timeoutSeconds(ms: number): number {
  return Math.min(Math.max(Math.ceil(ms / 1000), 1), MAX_TIMEOUT_SECONDS);
}

export function flowModFor(
  { purpose, priority, inPort, ethType, action, expiresAt }: Rule,
  tableId: number,
  now: number,
): FlowMod {
  const match: Match = { ...(inPort !== null && { inPort }), ...(ethType !== null && { ethType }) };
  return flowMod({
    tableId,
    cookie: COOKIE[purpose],
    priority,
    match,
    flags: FlowFlag.SEND_FLOW_REMOVED,
    hardTimeoutSeconds: expiresAt === null ? 0 : timeoutSeconds(expiresAt - now),
    instructions: action === 'controller' ? TO_CONTROLLER : [],
  });
}

/** Matches on the cookie too, so that it can never take another's rule. */
export function removalOf({ tableId, cookie, priority, match }: FlowMod): FlowMod {
  return flowMod({ command: 'delete-strict', tableId, cookie, cookieMask: ALL_COOKIE_BITS, priority, match });
}

export function removalOfAll(cookie: bigint, tableId: number): FlowMod {
  return flowMod({ command: 'delete', tableId, cookie, cookieMask: ALL_COOKIE_BITS });
}

export function identityOf({ cookie, priority, match }: Pick<FlowMod, 'cookie' | 'priority' | 'match'>): string {
  return `${cookie} ${priority} ${match.inPort} ${match.ethType} ${match.ethSrc}/${match.ethSrcMask} ${Object.keys(match).length}`;
}
