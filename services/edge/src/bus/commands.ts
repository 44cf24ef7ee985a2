import type { BusClock } from '@linkvet/bus';
import { awaits } from '@linkvet/decider';
import { endsOf, otherEnd, type Event, type EventType, type LinkId } from '@linkvet/events';
import { awaitsReturn, isUnaccountedFor, type FabricView } from '@linkvet/fabric';
import type { Logger } from '@linkvet/telemetry';
import PQueue from 'p-queue';
import { isMemberOfKnownLag } from '../discovery/lag-members.ts';
import { runBursts } from '../measure/bursts.ts';
import { findMiss, findSilence } from '../measure/crossing.ts';
import { runFlap } from '../measure/flap.ts';
import type { EndAt, LinkEnd } from '../measure/link-end.ts';
import type { Probes } from '../measure/probes.ts';
import { runTraffic } from '../measure/traffic.ts';
import type { FailoverGroups } from '../switch/failover-groups.ts';
import type { FlowReader } from '../switch/flow-reader.ts';
import type { Report } from '../switch/reporting.ts';
import type { StandingRules } from '../switch/standing-rules.ts';
import type { Background } from '../wire/failure.ts';
import { Stagger } from '../wire/stagger.ts';
import { Expiries } from './expiries.ts';

interface Target {
  readonly rules: Pick<StandingRules, 'install'>;
  readonly groups: Pick<FailoverGroups, 'install'>;
  readonly flows: Pick<FlowReader, 'read'>;
  readonly background: Background;
}

interface Needs {
  directory: { get(dpid: string): Target | undefined; endAt: EndAt<keyof LinkEnd> };
  fabric: Pick<FabricView, 'switches' | 'links'>;
  clock: Pick<BusClock, 'now'>;
  probes: Pick<Probes, 'time' | 'makeWayForFlap'>;
  stopping: AbortSignal;
  report: Report;
  log: Logger;
}

interface Command<Type extends EventType> {
  /** The edge that holds this switch runs the command. */
  dpid(event: Event<Type>): string;
  run(event: Event<Type>, target: Target): Promise<void>;
  /** The queue that it waits in, if any. The newest goes first. */
  queue?(event: Event<Type>): PQueue;
}

type Commands = { [Type in EventType]?: Command<Type> };

const ofSwitch = ({ data }: { data: { dpid: string } }): string => data.dpid;
const ofFirstEnd = ({ data }: { data: { link: string } }): string => endsOf(data.link)[0].dpid;

function commandTable({ directory: { endAt }, fabric, probes, clock, stopping, report }: Needs): Commands {
  // An operator's request goes ahead of those that have long been waiting in the background.
  const bursts = new PQueue({ concurrency: 3 });
  const flaps = new Stagger();
  /** By link. The verifier hears only the answer to its last request. */
  const lastTimings = new Map<LinkId, Event>();
  return {
    'rules.requested': { dpid: ofSwitch, run: (event, { rules }) => rules.install(event.data, event) },
    'groups.requested': { dpid: ofSwitch, run: (event, { groups }) => groups.install(event.data, event) },
    'flows.requested': { dpid: ofSwitch, run: (event, { flows }) => flows.read(event) },
    'crossing.requested': {
      dpid: ({ data }) => otherEnd(data.link, data.from).dpid,
      async run(event) {
        if (event.data.isContested) {
          const silence = await findSilence(endAt, event);
          const record = fabric.links.get(event.data.link);
          // A link that has been flapped is not expected back yet.
          if (silence && record && !awaitsReturn(record)) report({ type: 'link.silent', data: silence }, event);
          return;
        }
        const data = await findMiss(endAt, event);
        if (!data) return;
        const { link, from, sent } = data;
        const isOpen = isUnaccountedFor(from, otherEnd(link, from), fabric);
        const claim = event.source === 'hmac' ? (isOpen ? 'open' : 'settled') : undefined;
        if (!isMemberOfKnownLag(link, from, fabric.links))
          return report({ type: 'crossing.missed', data: { ...data, claim } }, event);
        const cause = 'The other port is a member of a LAG, and they arrive at the LAG';
        report({ type: 'link.silent', data: { link, from, sent, cause } }, event);
      },
    },
    'timing.requested': {
      dpid: ofFirstEnd,
      async run(event) {
        const { link, attempt, ticket, expiresAt, forVerdict } = event.data;
        const isWanted = (): boolean => {
          const record = fabric.links.get(link);
          const isStale = forVerdict && !(record && awaits(record, 'latency'));
          return lastTimings.get(link) === event && !isStale && clock.now() <= expiresAt && !stopping.aborted;
        };
        lastTimings.set(link, event);
        const round = await probes.time(event.data, isWanted);
        if (lastTimings.get(link) === event) lastTimings.delete(link);
        if (round) report({ type: 'timing.observed', data: { attempt, ticket, ...round } }, event);
      },
    },
    'traffic.requested': {
      dpid: ofFirstEnd,
      run: async (event) => report({ type: 'traffic.observed', data: await runTraffic(endAt, event.data) }, event),
    },
    'flap.requested': {
      dpid: ofFirstEnd,
      async run(event) {
        await probes.makeWayForFlap();
        await flaps.next();
        if (!stopping.aborted) report({ type: 'flap.observed', data: await runFlap(endAt, event) }, event);
      },
    },
    'bursts.requested': {
      dpid: ofFirstEnd,
      run: async (event) => report({ type: 'bursts.observed', data: await runBursts(endAt, event) }, event),
      queue: () => bursts,
    },
  };
}

/** Runs the commands that are for this edge's switches, unless they have expired. */
export class Dispatcher {
  private readonly needs: Needs;
  private readonly commands: Commands;
  private readonly expiries: Expiries;

  constructor(needs: Needs) {
    this.needs = needs;
    this.commands = commandTable(needs);
    this.expiries = new Expiries(needs.report);
  }

  get types(): EventType[] {
    return Object.keys(this.commands) as EventType[];
  }

  dispatch(event: Event): void {
    const { directory, clock, stopping, log } = this.needs;
    const command = this.commands[event.type] as Command<EventType> | undefined;
    const target = command && directory.get(command.dpid(event));
    if (!command || !target || !('expiresAt' in event.data)) return;
    const { expiresAt } = event.data;
    if (clock.now() > expiresAt) return this.expiries.add(event, command.dpid(event));
    this.expiries.supersede(event, command.dpid(event));
    // One that expires in a queue is not reported: to be asked again would only lengthen the queue.
    const run = async (): Promise<void> => {
      if (clock.now() <= expiresAt && !stopping.aborted) return command.run(event, target);
      log.debug({ type: event.type, trace_id: event.trace }, 'a command expired');
    };
    target.background(command.queue?.(event).add(run, { priority: performance.now() }) ?? run());
  }
}
