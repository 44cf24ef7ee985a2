import { alert, byDpid, type Context, type Decider, type Step } from '@linkvet/decider';
import type { ControllerRecord, FabricView, SwitchRecord } from '@linkvet/fabric';

/** Enough for a controller to restart and be dialled again. */
const ALL_AWAY_MS = 7_000;
/** While another node runs the switch, nothing is lost but the spare. */
const NODE_AWAY_MS = 60_000;

const ALERTS = {
  unreachable: { code: 'controller-unreachable' },
  'tls-failed': { code: 'controller-tls-failed' },
  'no-common-version': { code: 'controller-no-common-version' },
  'not-a-controller': { code: 'not-a-controller' },
};

interface Watch {
  /** The problems that have had their alert, and still last. */
  raised: string[];
  wakeAt?: number | null;
}

interface Problem {
  id: string;
  code: string;
  message: string;
  dueAt: number;
}

function describe({ controller, cause }: ControllerRecord): string {
  return `${controller}: ${cause}`;
}

function absences({ guarded = [], controllers = [], released }: SwitchRecord): Problem[] {
  const away = controllers.filter(({ status }) => status !== 'connected');
  const [first] = away;
  if (first && first.status !== 'connected' && away.length >= guarded.length) {
    const { code } = ALERTS[first.status];
    const lead = released ? 'The switch has no controller, and was let go' : 'The switch has no controller';
    const dueAt = Math.max(...away.map(({ since }) => since)) + ALL_AWAY_MS;
    return [{ id: code, code, message: `${lead}. ${away.map(describe).join('. ')}`, dueAt }];
  }
  return away.map((node) => ({
    id: node.controller,
    code: 'controller-node-away',
    message: `One of the controllers stays away. ${describe(node)}`,
    dueAt: node.since + NODE_AWAY_MS,
  }));
}

/** A controller may leave out single switches, such as those with only access ports. */
function silence({ dpid, discoverySeen, guarded = [] }: SwitchRecord, { links, switches }: FabricView): Problem[] {
  if (discoverySeen !== false || links.idsOn(dpid).length === 0 || switches.anyDiscoverySeen) return [];
  const message = `No LLDP or BDDP frame has been seen from ${guarded.join(', ')}. If it finds links with other frames, linkvet can only isolate the fake links that it finds itself`;
  return [{ id: 'discovery', code: 'controller-no-discovery', message, dueAt: 0 }];
}

function review(state: Watch | undefined, { key: dpid, fabric, cause }: Context): Step<Watch> {
  const record = fabric.switches.get(dpid);
  if (!record?.connected && !record?.released) return { state: undefined };
  const problems = [...absences(record), ...silence(record, fabric)];
  if (problems.length === 0) return { state: undefined };
  const due = problems.filter(({ dueAt }) => dueAt <= cause.at);
  const later = problems.filter(({ dueAt }) => dueAt > cause.at).map(({ dueAt }) => dueAt);
  return {
    state: { raised: due.map(({ id }) => id), wakeAt: later.length > 0 ? Math.min(...later) : null },
    events: due
      .filter(({ id }) => !state?.raised.includes(id))
      .map(({ code, message }) => alert('controller', { dpid, port: null }, { code, message: message.slice(0, 2048) })),
  };
}

const onNews = {
  keys: byDpid,
  decide: (state: Watch | undefined, _: unknown, context: Context): Step<Watch> => review(state, context),
};

/** Tells the operator when a switch is left without its guarded controller. */
export const controllerHealth: Decider<Watch> = {
  name: 'arbiter-controllers',
  service: 'arbiter',
  on: { 'controller.changed': onNews, 'discovery.checked': onNews, 'switch.released': onNews },
  wake: review,
};
