import type { Presence } from '@linkvet/bus';
import type { Edge } from '../edge.ts';

/** An announcement may take this long to come back before it is taken for lost. */
const ECHO_GRACE_CALLS = 3;

/** Keeps what the log says about switches true when an edge dies, or was wrongly taken for dead. */
export class RollCall {
  private readonly edge: Edge;
  /** Undefined when this is the only edge. */
  private readonly presence: Presence | undefined;
  private readonly mourned = new Set<string>();
  private misreported = new Map<string, number>();

  constructor(edge: Edge, presence: Presence | undefined) {
    this.edge = edge;
    this.presence = presence;
  }

  call(): void {
    if (!this.edge.bus.isConnected || this.edge.bus.outbox('edge').length > 0) return;
    if (this.presence?.isSure ?? true) this.reportOrphans();
    this.announceAgain();
  }

  private reportOrphans(): void {
    const { id, fabric, reporter } = this.edge;
    const alive = this.presence?.members ?? [id];
    for (const { dpid, session, edge, connected } of fabric.switches.all()) {
      if (!connected) this.mourned.delete(session);
      if (!connected || alive.includes(edge) || this.mourned.has(session)) continue;
      this.mourned.add(session);
      reporter.report({ type: 'switch.disconnected', data: { dpid, session, cause: 'its edge is gone' } });
    }
  }

  private announceAgain(): void {
    const { fabric, sessions, reach } = this.edge;
    const misreported = new Map<string, number>();
    for (const session of sessions.values()) {
      const known = fabric.switches.get(session.dpid);
      if (!known || (known.connected && known.session === session.id)) continue;
      // A session that the log has not heard of yet is only late. One that it has closed or replaced is not.
      if (known.session !== session.id && known.changedAt < session.announcedAt) continue;
      const calls = (this.misreported.get(session.id) ?? 0) + 1;
      misreported.set(session.id, calls);
      if (calls !== ECHO_GRACE_CALLS) continue;
      session.background(
        reach.answers(session.dpid).then((answers) => {
          if (!answers) return session.channel.wire.close('the switch has moved to another edge');
          session.announce();
          session.discovery.searchAll();
        }),
      );
    }
    this.misreported = misreported;
  }
}
