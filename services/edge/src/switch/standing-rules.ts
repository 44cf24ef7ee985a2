import type { Cause, Data } from '@linkvet/events';
import type { FlowMod, FlowRemoved } from '@linkvet/openflow';
import { flowModFor, identityOf, removalOf, removalOfAll } from '../openflow/flow-mods.ts';
import { COOKIE } from '../openflow/ownership.ts';
import { troubleOf } from '../trouble.ts';
import type { Session } from './session.ts';

/** One wipe removes several rules, and counts once. It also bounds a tug of war with whoever wipes them. */
const WIPE_MS = 25;
/** Open vSwitch reports a removal some time after the barrier that follows it. */
const REMOVAL_LAG_MS = 1_500;

type Request = Data<'rules.requested'>;

/** Puts on one switch the rules that the enforcer asked for, and back again when they are wiped. */
export class StandingRules {
  /** Whether discovery frames that enter the switch are known to reach the edge. */
  isTrapping = false;
  /** Counts wipes, so that a procedure can tell that one happened meanwhile. */
  wipes = 0;
  private guardedDeleteAt = -Infinity;
  private readonly session: Session;
  private request: Request | undefined;
  private installed = new Map<string, FlowMod>();
  private readonly ownDeleteAt = new Map<bigint, number>();
  private isRepairDue = false;

  constructor(session: Session) {
    this.session = session;
  }

  /** The rules that should be on the switch now, by `identityOf`. */
  expected(): Map<string, FlowMod> {
    const { bus, fabric } = this.session.edge;
    const now = bus.clock.now();
    const inForce = (this.request?.rules ?? []).filter(
      ({ expiresAt, action }) => (expiresAt ?? Infinity) > now && !(fabric.policy.monitor && action === 'drop'),
    );
    return new Map(inForce.map((rule) => flowModFor(rule, now)).map((mod) => [identityOf(mod), mod]));
  }

  /** `cause` is null when the edge acts on the last decision by itself. */
  async install(request: Request, cause: Cause | null): Promise<void> {
    const { edge, dpid, ports, discovery } = this.session;
    const removals = this.request ? [] : this.leftovers(request);
    this.request = request;
    const blocks = edge.fabric.policy.monitor ? [] : request.blocks;
    // The edge blocks as well, because another controller's rule can tie with a block on the switch.
    const freed = [...ports.values()].filter(
      (port) => port.blockedUntil > 0 && !blocks.some((block) => block.port === port.ref.port),
    );
    for (const port of ports.values())
      port.blockedUntil = blocks.find((block) => block.port === port.ref.port)?.expiresAt ?? 0;

    const refused = await this.write(removals);
    const trouble = [...refused.values()][0] ?? null;
    if (this.session.signal.aborted) return;
    if (trouble) edge.log.warn({ dpid, cause: trouble }, 'the switch did not take all rules');
    const confirmed = blocks.filter(({ port }) => ![...refused.keys()].some(({ match }) => match.inPort === port));
    edge.reporter.report(
      { type: 'rules.confirmed', data: { dpid, revision: request.revision, trouble, blocks: confirmed } },
      cause,
    );
    discovery.start();
    for (const port of freed) discovery.portCameUp(port);
  }

  /** After a message of the guarded controller that may have deleted or modified them. A modify is never reported. */
  async putBack(): Promise<void> {
    this.guardedDeleteAt = performance.now();
    this.wipes++;
    if (this.request) await this.write([]);
  }

  removed(removal: FlowRemoved): void {
    const now = performance.now();
    const wasOurs = now - (this.ownDeleteAt.get(removal.cookie) ?? -Infinity) < REMOVAL_LAG_MS;
    if (removal.reason !== 'delete' || wasOurs || !this.installed.has(identityOf(removal)) || this.isRepairDue) return;
    this.wipes++;
    this.isTrapping = false;
    this.isRepairDue = true;
    const { edge, dpid } = this.session;
    const byGuardedController = now - this.guardedDeleteAt < REMOVAL_LAG_MS;
    setTimeout(() => {
      this.isRepairDue = false;
      if (this.session.signal.aborted) return;
      edge.reporter.report({ type: 'rules.removed', data: { dpid, byGuardedController } });
      // The enforcer will ask for the same, but the bus may be away.
      this.session.background(this.write([]));
    }, WIPE_MS);
  }

  /** What an earlier run may have left on the switch. */
  private leftovers({ rules }: Request): FlowMod[] {
    const unwanted = (['trap', 'quiet'] as const).filter((purpose) => !rules.some((rule) => rule.purpose === purpose));
    return [COOKIE.block, ...unwanted.map((purpose) => COOKIE[purpose])].map(removalOfAll);
  }

  /** Gives the rules that the switch refused, with its reason. */
  private async write(leftovers: FlowMod[]): Promise<Map<FlowMod, string>> {
    const expected = this.expected();
    const stale = [...this.installed].filter(([identity]) => !expected.has(identity)).map(([, mod]) => removalOf(mod));
    const removals = [...leftovers, ...stale];
    const additions = [...expected.values()];
    this.installed = expected;
    for (const { cookie } of removals) this.ownDeleteAt.set(cookie, performance.now());

    const errors = await this.session.channel.confirm([...removals, ...additions]).then(
      (all) => all.slice(removals.length),
      (error: unknown) => additions.map(() => troubleOf(error)),
    );
    const refused = new Map(additions.flatMap((mod, index) => (errors[index] ? [[mod, errors[index]] as const] : [])));
    this.isTrapping = additions.length > 0 && [...refused.keys()].every(({ cookie }) => cookie === COOKIE.block);
    return refused;
  }
}
