import type { Context, Step } from '@linkvet/decider';
import { endsOf, portKey } from '@linkvet/events';
import { reopen } from './attempts.ts';
import { drop, markEnds, MEMORY_MS, publish, type LinkCase } from './link-case.ts';
import { isOperatorRejected } from './operator.ts';

export interface Loss {
  code: 'carrier-lost' | 'switch-lost' | 'silent';
  message: string;
}

const PORT_TROUBLE = {
  up: 'went down',
  'no-carrier': 'lost carrier',
  'not-live': 'is no longer live',
  shut: 'was shut',
  gone: 'was removed',
};

/** What has happened to the ends since they were marked. Events can be missed; the marks cannot. */
export function findLoss({ marks }: LinkCase, { key, fabric }: Context): Loss | undefined {
  const now = markEnds(key, fabric);
  const ends = endsOf(key);
  const dark = ends.find((_end, index) => now[index]?.losses !== marks[index]?.losses);
  if (dark) {
    const trouble = PORT_TROUBLE[fabric.switches.port(dark)?.status ?? 'gone'];
    return { code: 'carrier-lost', message: `Port ${portKey(dark)} ${trouble}` };
  }
  const away = ends.find(
    ({ dpid }, index) => !fabric.switches.get(dpid)?.connected || now[index]?.session !== marks[index]?.session,
  );
  return away && { code: 'switch-lost', message: `Switch ${away.dpid} lost its connection` };
}

export function withdraw(before: LinkCase, loss: Loss, context: Context): Step<LinkCase> {
  const linkCase = { ...before, marks: markEnds(context.key, context.fabric) };
  const { state, code, carrierKept } = linkCase.decision;
  if (state === 'rejected') {
    const recabled = loss.code === 'carrier-lost' && !linkCase.reopened && !isOperatorRejected(linkCase);
    return recabled ? reopen(linkCase, loss.message, context) : { state: linkCase };
  }
  if (!linkCase.wasVerified) return drop(linkCase, loss.message, loss.code === 'switch-lost');
  if (state === 'down' && (code === 'carrier-lost' || loss.code !== 'carrier-lost')) return { state: linkCase };
  const change = { ...loss, reasons: [], carrierKept: carrierKept && loss.code === 'switch-lost' };
  return publish(linkCase, { state: 'down', ...change }, context.cause.at + MEMORY_MS);
}
