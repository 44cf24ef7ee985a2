import type { Cause, Data, FailoverGroup } from '@linkvet/events';
import { bucket, output, type GroupDesc, type GroupMod } from '@linkvet/openflow';
import { Turns } from '../procedures/turns.ts';
import { Trouble, troubleOf } from '../trouble.ts';
import type { Session } from './session.ts';

type Request = Data<'groups.requested'>;

function groupMod(command: 'add' | 'modify', { id, ports }: FailoverGroup): GroupMod {
  const buckets = ports.map((port) => bucket([output(port)], port));
  return { type: 'group-mod', command, groupType: 'fast-failover', groupId: id, buckets };
}

function describe({ groupType, buckets }: GroupDesc): string {
  const outputs = buckets.map(({ watchPort, actions }) => [
    watchPort,
    actions.map((action) => (action.type === 'output' ? action.port : action.type)),
  ]);
  return JSON.stringify([groupType, outputs]);
}

/** Keeps one switch's fast-failover groups. It never deletes one: the rules that point at it would go with it. */
export class FailoverGroups {
  private readonly session: Session;
  private readonly turns = new Turns(1);
  private wanted: readonly FailoverGroup[] = [];

  constructor(session: Session) {
    this.session = session;
  }

  /** `cause` is null when the edge acts on the last decision by itself. */
  install({ dpid, revision, groups }: Request, cause: Cause | null): Promise<void> {
    const { edge, signal, hasFastFailover } = this.session;
    if (hasFastFailover) this.wanted = groups;
    return this.turns.take(async () => {
      const trouble = await this.reconcile(groups).then(() => null, troubleOf);
      if (signal.aborted) return;
      if (trouble) edge.log.warn({ dpid, cause: trouble }, 'the switch did not take its failover groups');
      edge.reporter.report({ type: 'groups.confirmed', data: { dpid, revision, trouble } }, cause);
    });
  }

  /** After the guarded controller has deleted all groups. */
  async putBack(): Promise<void> {
    if (this.wanted.length > 0) await this.session.channel.confirm(this.wanted.map((group) => groupMod('add', group)));
  }

  private async reconcile(groups: readonly FailoverGroup[]): Promise<void> {
    const { channel, hasFastFailover } = this.session;
    if (groups.length === 0) return;
    if (!hasFastFailover) throw new Trouble('The switch has no fast-failover groups');
    const { entries } = await channel.request({ type: 'group-desc-request' }, 'group-desc-reply');
    const present = new Map(entries.map((group) => [group.groupId, describe(group)]));
    const mods = groups.map((group) => groupMod(present.has(group.id) ? 'modify' : 'add', group));
    await channel.insist(mods.filter((mod) => describe(mod) !== present.get(mod.groupId)));
  }
}
