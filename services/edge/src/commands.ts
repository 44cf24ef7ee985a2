import { endsOf, otherEnd, type Event, type EventType } from '@linkvet/events';
import type { Edge } from './edge.ts';
import { runBursts } from './procedures/bursts.ts';
import { runCrossing } from './procedures/crossing.ts';
import { runFlap } from './procedures/flap.ts';
import { runProbe } from './procedures/probe.ts';
import { Turns } from './procedures/turns.ts';
import type { Session } from './switch/session.ts';

interface Command<Type extends EventType> {
  /** The edge that holds this switch runs the command. */
  dpid(event: Event<Type>): string;
  run(session: Session, event: Event<Type>): Promise<void>;
  /** The queue that it waits in, if any. */
  turns?(event: Event<Type>): Turns;
}

type Commands = { [Type in EventType]?: Command<Type> };

const ofSwitch = ({ data }: { data: { dpid: string } }): string => data.dpid;
const ofFirstEnd = ({ data }: { data: { link: string } }): string => endsOf(data.link)[0].dpid;

function commandTable(): Commands {
  const [probes, loneProbes, bursts] = [new Turns(256), new Turns(1), new Turns(8)];
  return {
    'rules.requested': { dpid: ofSwitch, run: ({ rules }, event) => rules.install(event.data, event) },
    'groups.requested': { dpid: ofSwitch, run: ({ groups }, event) => groups.install(event.data, event) },
    'flows.requested': { dpid: ofSwitch, run: ({ flows }, event) => flows.read(event) },
    'crossing.requested': {
      dpid: ({ data }) => otherEnd(data.link, data.from).dpid,
      run: ({ edge }, event) => runCrossing(edge, event),
    },
    'probe.requested': {
      dpid: ofFirstEnd,
      run: ({ edge }, event) => runProbe(edge, event),
      turns: ({ data }) => (data.alone ? loneProbes : probes),
    },
    'flap.requested': { dpid: ofFirstEnd, run: ({ edge }, event) => runFlap(edge, event) },
    'bursts.requested': { dpid: ofFirstEnd, run: ({ edge }, event) => runBursts(edge, event), turns: () => bursts },
  };
}

/** Runs the commands that are for this edge's switches, unless they have expired. */
export class Dispatcher {
  private readonly edge: Edge;
  private readonly commands = commandTable();

  constructor(edge: Edge) {
    this.edge = edge;
  }

  get types(): EventType[] {
    return Object.keys(this.commands) as EventType[];
  }

  dispatch(event: Event): void {
    const command = this.commands[event.type] as Command<EventType> | undefined;
    const session = command && this.edge.sessions.get(command.dpid(event));
    if (!command || !session || !('expiresAt' in event.data)) return;
    const { expiresAt } = event.data;
    const run = async (): Promise<void> => {
      if (this.edge.bus.clock.now() <= expiresAt && !this.edge.isStopping) return command.run(session, event);
      this.edge.log.debug({ type: event.type, trace_id: event.trace }, 'a command expired');
    };
    session.background(command.turns?.(event).take(run) ?? run());
  }
}
