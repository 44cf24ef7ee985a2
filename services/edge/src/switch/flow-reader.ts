import type { Cause, Data } from '@linkvet/events';
import { flowStatsRequest, type FlowMod, type FlowStats } from '@linkvet/openflow';
import { identityOf } from '../openflow/flow-mods.ts';
import { COOKIE } from '../openflow/ownership.ts';
import { troubleOf } from '../trouble.ts';
import { describeInstructions, outrankingRules } from './outranking.ts';
import type { Session } from './session.ts';

/** Polling leaves the switch alone for this many times as long as the last read took. */
const REST_FACTOR = 50;
const LONGEST_REST_MS = 60_000;

function isCopyOf(flow: FlowStats, mod: FlowMod | undefined): boolean {
  return (
    mod !== undefined &&
    describeInstructions(flow.instructions).join() === describeInstructions(mod.instructions).join()
  );
}

/** Reads a switch's first flow table: on request, and now and then to report a change. */
export class FlowReader {
  private readonly session: Session;
  private lastReported = '';
  private restUntil = 0;

  constructor(session: Session) {
    this.session = session;
  }

  async read(cause: Cause | null): Promise<void> {
    const startedAt = performance.now();
    this.restUntil = Infinity;
    const data = await this.look();
    this.restUntil = performance.now() + Math.min(REST_FACTOR * (performance.now() - startedAt), LONGEST_REST_MS);
    const text = JSON.stringify(data);
    if (this.session.signal.aborted || (!cause && text === this.lastReported && data.ownRulesIntact)) return;
    this.lastReported = text;
    this.session.edge.reporter.report({ type: 'flows.seen', data }, cause);
  }

  async poll(): Promise<void> {
    if (performance.now() >= this.restUntil) await this.read(null);
  }

  private async look(): Promise<Data<'flows.seen'>> {
    const { dpid, channel, rules, edge } = this.session;
    const expected = rules.expected();
    try {
      const { entries } = await channel.request(flowStatsRequest({ tableId: 0 }), 'flow-stats-reply');
      // Anyone can write our cookie, so a rule is ours only if it also does what ours does.
      const own = new Set(entries.filter((flow) => isCopyOf(flow, expected.get(identityOf(flow)))));
      const isWindow = (flow: FlowStats): boolean =>
        flow.cookie === COOKIE.window && describeInstructions(flow.instructions).join() === 'controller';
      const others = entries.filter((flow) => !own.has(flow) && !isWindow(flow));
      const ownRulesIntact = own.size >= expected.size || !rules.isTrapping;
      return { dpid, trouble: null, rules: outrankingRules(others, edge.addresses), ownRulesIntact };
    } catch (error) {
      return { dpid, trouble: troubleOf(error), rules: [], ownRulesIntact: true };
    }
  }
}
