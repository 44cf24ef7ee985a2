import type { Presence } from '@linkvet/bus';
import type { EventType } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import type { Report } from '../switch/reporting.ts';
import type { Channel } from '../wire/channel.ts';
import type { Background } from '../wire/failure.ts';

/** An announcement may take this many checks to come back before it is taken for lost. */
const GRACE_CHECKS = 3;

interface Announced {
  readonly dpid: string;
  readonly id: string;
  readonly announcedAt: number;
  readonly channel: Pick<Channel, 'wire'>;
  readonly background: Background;
  announceAgain(): void;
}

interface Needs {
  edgeId: string;
  directory: { all(): Announced[]; answers(dpid: string): Promise<boolean> };
  fabric: Pick<FabricView, 'switches'>;
  report: Report;
}

/** Keeps what the log says about switches true when an edge dies, or was wrongly taken for dead. */
export class SessionCheck {
  private readonly needs: Needs;
  private readonly reportedGone = new Set<string>();
  private misreported = new Map<string, number>();
  /** The edges that were alive at the last look. Undefined once a switch has come or gone since. */
  private lookedWith: string | undefined;

  constructor(needs: Needs) {
    this.needs = needs;
  }

  note(type: EventType): void {
    if (type === 'switch.connected' || type === 'switch.disconnected') this.lookedWith = undefined;
  }

  /** Only while the log has all that this edge has said. There is no `presence` when this is the only edge. */
  run(presence: Pick<Presence, 'isSure' | 'members'> | undefined): void {
    const alive = presence ? (presence.isSure ? presence.members : undefined) : [this.needs.edgeId];
    const edges = alive?.join() ?? '';
    // A look goes through every switch, so it is not made for nothing.
    if (edges === this.lookedWith && this.misreported.size === 0) return;
    this.lookedWith = edges;
    if (alive) this.reportOrphans(alive);
    this.announceAgain();
  }

  private reportOrphans(alive: readonly string[]): void {
    const { fabric, report } = this.needs;
    for (const { dpid, session, edge, connected } of fabric.switches.all()) {
      if (!connected) this.reportedGone.delete(session);
      if (!connected || alive.includes(edge) || this.reportedGone.has(session)) continue;
      this.reportedGone.add(session);
      report({ type: 'switch.disconnected', data: { dpid, session, cause: 'its edge is gone' } });
    }
  }

  private announceAgain(): void {
    const { fabric, directory } = this.needs;
    const misreported = new Map<string, number>();
    for (const session of directory.all()) {
      const known = fabric.switches.get(session.dpid);
      if (!known || (known.connected && known.session === session.id)) continue;
      // A session that the log has not heard of yet is only late. One that it has closed or replaced is not.
      if (known.session !== session.id && known.changedAt < session.announcedAt) continue;
      const checks = (this.misreported.get(session.id) ?? 0) + 1;
      misreported.set(session.id, checks);
      if (checks !== GRACE_CHECKS) continue;
      session.background(
        directory.answers(session.dpid).then((answers) => {
          if (answers) session.announceAgain();
          else session.channel.wire.close('the switch has moved to another edge');
        }),
      );
    }
    this.misreported = misreported;
  }
}
