import type { BusClock } from '@linkvet/bus';
import { portKey, type Port } from '@linkvet/events';
import type { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { StandingRules } from '../switch/standing-rules.ts';
import type { Channel } from '../wire/channel.ts';
import { OperationFailed } from '../wire/failure.ts';
import type { Arrivals } from './arrivals.ts';
import type { FrameSender } from './sender.ts';

/** How long to wait after each frame. */
export const QUICK = [25, 75, 200];
export const THOROUGH = [10, 30, 60, 150, 400];
export const PATIENT = [10, 40, 100, 150, 200, 250, 300, 350, 400, 450, 500, 500];

/** A switch that sends this many Packet-Ins may well be dropping others. */
const SWAMPED_PER_MS = 0.5;

/** The port that frames come from, on whichever edge holds it. Both give the port's count of changes. */
export interface SendingEnd {
  sendFrame(routine: boolean): Promise<number>;
  confirmUp(): Promise<number>;
}

interface Needs {
  channel: Pick<Channel, 'barrier' | 'packetIns'>;
  rules: Pick<StandingRules, 'wipes' | 'isTrapping'>;
  sender: Pick<FrameSender, 'openWindow'>;
  arrivals: PerPort<Arrivals>;
  clock: Pick<BusClock, 'now'>;
  endAt(port: Port): SendingEnd;
}

/** Finds out, at the receiving switch, whether frames cross a link. */
export class Crossings {
  private readonly needs: Needs;

  constructor(needs: Needs) {
    this.needs = needs;
  }

  /**
   * Has frames sent from `from` until one enters `port`. Gives its transit time, or null for silence.
   * Silence counts only if nothing else can explain it; otherwise this fails.
   */
  async receive(port: SwitchPort, from: Port, waitsMs: readonly number[], routine: boolean): Promise<number | null> {
    const { channel, rules, sender, clock } = this.needs;
    const arrivals = this.needs.arrivals.at(port);
    const far = this.needs.endAt(from);
    const { dpid } = port.ref;
    if (port.blockedUntil > clock.now()) throw new OperationFailed(`Port ${port.key} is blocked`);
    const before = {
      at: performance.now(),
      changes: port.changes,
      wipes: rules.wipes,
      packetIns: channel.packetIns,
      trapping: rules.isTrapping,
    };
    const transit = (): number | null => {
      const heard = arrivals.heardFrom(portKey(from));
      return heard && heard.at > before.at ? heard.transitUs : null;
    };

    const farChanges = new Set<number>();
    for (const waitMs of waitsMs) {
      if (port.status !== 'up') throw new OperationFailed(`Port ${port.key} is not up`);
      sender.openWindow(port);
      farChanges.add(await far.sendFrame(routine));
      if (await arrivals.arrived.until(() => transit() !== null, waitMs)) return transit();
      // Whatever either switch still had in hand comes before its answer. So a frame that is only late is not repeated.
      farChanges.add(await far.confirmUp());
      if (transit() === null) await channel.barrier();
      if (transit() !== null) return transit();
    }
    await channel.barrier();
    if (transit() !== null) return transit();

    if (farChanges.size > 1 || port.changes !== before.changes)
      throw new OperationFailed('A port changed while frames were being sent');
    if (!before.trapping || rules.wipes !== before.wipes)
      throw new OperationFailed(`Switch ${dpid} does not hold the rules of linkvet`);
    if (port.blockedUntil > clock.now()) throw new OperationFailed(`Port ${port.key} is blocked`);
    if (arrivals.truncatedAt > before.at)
      throw new OperationFailed(`Switch ${dpid} truncates Packet-Ins too short to read`);
    if (channel.packetIns - before.packetIns > SWAMPED_PER_MS * (performance.now() - before.at))
      throw new OperationFailed(`Switch ${dpid} is swamped with Packet-Ins`);
    return null;
  }
}
