import { portKey, otherEnd, type Event, type Port } from '@linkvet/events';
import type { Edge } from '../edge.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import { Trouble, troubleOf } from '../trouble.ts';

/** How long to wait after each frame. */
export const QUICK = [25, 75, 200];
export const THOROUGH = [10, 30, 60, 150, 400];
export const PATIENT = [10, 40, 100, 150, 200, 250, 300, 350, 400, 450, 500, 500];

/** A switch that sends this many Packet-Ins may well be dropping others. */
const SWAMPED_PER_MS = 0.5;

/**
 * Has frames sent from `from` until one enters `port`. Gives its transit time, or null for silence.
 * Silence counts only if nothing else can explain it; otherwise this throws a Trouble.
 */
export async function receiveFrom(
  session: Session,
  port: SwitchPort,
  from: Port,
  waitsMs: readonly number[],
  routine: boolean,
): Promise<number | null> {
  const { edge, rules, discovery, channel } = session;
  if (port.blockedUntil > edge.bus.clock.now()) throw new Trouble(`Port ${port.key} is blocked`);
  const sender = edge.reach.port(from);
  const before = {
    at: performance.now(),
    changes: port.changes,
    wipes: rules.wipes,
    packetIns: session.packetIns,
    trapping: rules.isTrapping,
  };
  const transit = (): number | null => {
    const heard = port.arrivals.heardFrom(portKey(from));
    return heard && heard.at > before.at ? heard.transitUs : null;
  };

  const senderChanges = new Set<number>();
  for (const waitMs of waitsMs) {
    if (port.status !== 'up') throw new Trouble(`Port ${port.key} is not up`);
    discovery.openWindow(port);
    senderChanges.add(await sender.sendFrame(routine));
    if (await port.arrivals.arrived.until(() => transit() !== null, waitMs)) return transit();
    // Whatever either switch still had in hand comes before its answer. So a frame that is only late is not repeated.
    senderChanges.add(await sender.confirmUp());
    if (transit() === null) await channel.barrier();
    if (transit() !== null) return transit();
  }
  await channel.barrier();
  if (transit() !== null) return transit();

  if (senderChanges.size > 1 || port.changes !== before.changes)
    throw new Trouble('A port changed while frames were being sent');
  if (!before.trapping || rules.wipes !== before.wipes)
    throw new Trouble(`Switch ${session.dpid} does not hold the rules of linkvet`);
  if (port.blockedUntil > edge.bus.clock.now()) throw new Trouble(`Port ${port.key} is blocked`);
  if (port.arrivals.truncatedAt > before.at)
    throw new Trouble(`Switch ${session.dpid} truncates Packet-Ins too short to read`);
  if (session.packetIns - before.packetIns > SWAMPED_PER_MS * (performance.now() - before.at)) {
    throw new Trouble(`Switch ${session.dpid} is swamped with Packet-Ins`);
  }
  return null;
}

/** Whether a frame crosses. `routine` frames on a known link raise no event. */
export async function crosses(
  { reach }: Edge,
  from: Port,
  to: Port,
  waitsMs: readonly number[],
  routine = true,
): Promise<boolean> {
  return (await reach.port(to).receiveFrom(from, waitsMs, routine)) !== null;
}

/** A frame that arrives speaks for itself, as `frame.seen`. Only a miss is reported here. */
export async function runCrossing(edge: Edge, command: Event<'crossing.requested'>): Promise<void> {
  const { link, ticket, from } = command.data;
  const to = otherEnd(link, from);
  const miss = { link, ticket, from, sent: THOROUGH.length, trouble: null as string | null, returned: false };
  try {
    if (await crosses(edge, from, to, THOROUGH, false)) return;
  } catch (error) {
    miss.trouble = troubleOf(error);
  }
  miss.returned =
    !miss.trouble && (await crosses(edge, to, from, QUICK, false).catch((error: unknown) => !troubleOf(error)));
  edge.reporter.report({ type: 'crossing.missed', data: miss }, command);
}
