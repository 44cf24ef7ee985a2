import { pause, Presence, randomId, type Bus } from '@linkvet/bus';
import type { Address, GuardedControllers } from '@linkvet/config';
import { RULES_VERSION } from '@linkvet/decider';
import { endsOf, type Event, type EventType } from '@linkvet/events';
import { brokenBy, Follower, type Running } from '@linkvet/runtime';
import { DiscoveryFrames, type Keyring } from '@linkvet/token';
import { Dispatcher } from '../bus/commands.ts';
import { Directory } from '../bus/directory.ts';
import { Peers } from '../bus/peers.ts';
import { Reporter } from '../bus/reporter.ts';
import { SessionCheck } from '../bus/session-check.ts';
import { Pace } from '../discovery/pace.ts';
import type { ControllerTarget } from '../guard/attempt.ts';
import { Reachability } from '../guard/reachability.ts';
import { Signatures } from '../guard/signatures.ts';
import { targetsOf, type GuardTls } from '../guard/targets.ts';
import { Lulls } from '../measure/lulls.ts';
import { Addresses } from '../switch/addresses.ts';
import { listen, type TlsIdentity } from '../wire/listener.ts';
import { admit } from './admission.ts';
import { ConnectionBurst } from './connection-burst.ts';
import type { Edge, Session } from './session.ts';

const HOUSEKEEPING_MS = 1_000;
const QUIET_SEARCH_DELAY_MS = 300;
const RESTORE_GRACE_MS = 3_000;
const DISTURBING: EventType[] = ['switch.connected', 'port.shutting', 'port.restored'];

export interface EdgeOptions {
  bus: Bus;
  keyring: Keyring;
  listen: Address;
  tls?: TlsIdentity;
  /** The controllers to guard. */
  guard?: GuardedControllers;
  /** For those of them that are reached over TLS. */
  guardTls?: GuardTls;
  /** Whether other edges may share the bus. */
  replicated: boolean;
  /** Gives up a start that is under way. */
  signal?: AbortSignal;
}

function createEdge(
  { bus, keyring }: EdgeOptions,
  controllers: ControllerTarget[],
  { fabric }: Follower,
  stopping: AbortSignal,
): Edge {
  const directory = new Directory<Session>(new Peers(bus));
  const reporter = new Reporter(bus.outbox('edge'), bus.telemetry, () => {
    for (const session of directory.all()) {
      session.announceAgain();
      session.background(session.instruments.carrier.restoreOwed());
    }
  });
  return {
    edgeId: randomId(),
    directory,
    fabric,
    clock: bus.clock,
    frames: new DiscoveryFrames(keyring),
    addresses: new Addresses(keyring),
    pace: new Pace(fabric),
    owedRestores: new Set(),
    controllers,
    reachability: new Reachability(controllers),
    signatures: new Signatures(fabric),
    stopping,
    report: reporter.report.bind(reporter),
    recordFirst: reporter.record.bind(reporter),
    log: bus.telemetry.log,
    metrics: bus.telemetry.metrics,
  };
}

function openGatesOnKept({ directory, fabric }: Edge, event: Event): void {
  const isVerified = event.type === 'link.decided' && event.data.state === 'verified';
  const isSpared = event.type === 'verdict.issued' && event.data.verifier === 'port-flap';
  if (!(isVerified || isSpared) || !fabric.withholding.isKept(event.data.link)) return;
  for (const end of endsOf(event.data.link)) {
    const session = directory.get(end.dpid);
    const port = session?.ports.get(end.port);
    if (port && session?.guard) session.background(session.guard.gate.linkKept(port));
  }
}

/** In quiet discovery, the far end of a new link may be on any switch, with its window long closed. */
function searchWhenFabricGrows(edge: Edge): (event: Event) => void {
  let timer: NodeJS.Timeout | undefined;
  return (event) => {
    const grew = event.type === 'switch.connected' || event.type === 'link.reopened' || event.type === 'policy.set';
    if (!grew || edge.fabric.policy.discovery !== 'quiet') return;
    timer ??= setTimeout(() => {
      timer = undefined;
      for (const session of edge.directory.all()) session.sweeps.searchUnlinked();
    }, QUIET_SEARCH_DELAY_MS).unref();
  };
}

async function closeSessions(sessions: Session[], signal: AbortSignal): Promise<void> {
  const restored = Promise.allSettled(sessions.map(({ instruments }) => instruments.carrier.restoreOwed()));
  await Promise.race([restored, pause(RESTORE_GRACE_MS, signal)]);
  for (const { channel } of sessions) channel.wire.close('the edge is stopping');
}

/** Accepts switches once it knows the policy, and what earlier edges left undone. */
export async function startEdge(options: EdgeOptions): Promise<Running & { address: Address }> {
  const { bus } = options;
  const controllers = targetsOf(options.guard, options.guardTls);
  const [stopping, stopped] = [new AbortController(), new AbortController()];
  const starting = options.signal ?? stopped.signal;
  const follower = await Follower.open(bus, 'edge', starting);
  const edge = createEdge(options, controllers, follower, stopping.signal);
  edge.metrics.switches.set(0);
  const lulls = new Lulls();
  const dispatcher = new Dispatcher({ ...edge, lulls });
  const search = searchWhenFabricGrows(edge);
  const onEvent = (event: Event): void => {
    if (DISTURBING.includes(event.type)) lulls.disturb();
    dispatcher.dispatch(event);
    search(event);
    openGatesOnKept(edge, event);
  };
  const following = follower.follow({ types: dispatcher.types, onEvent }, stopped.signal);
  const broken = brokenBy(following);

  const burst = new ConnectionBurst();
  let listening;
  try {
    await Promise.race([follower.caughtUp(starting), following]);
    const hasPolicy = (): boolean => edge.fabric.rules?.version === RULES_VERSION;
    if (!hasPolicy()) edge.log.info('waiting for the api service to publish the policy');
    while (!hasPolicy()) await Promise.race([pause(50, starting), following]).then(() => starting.throwIfAborted());
    listening = await listen(options.listen, options.tls, bus.telemetry, (socket) => {
      admit(edge, socket, burst).catch((err: unknown) => edge.log.error({ err }, 'could not admit a switch'));
    });
  } catch (error) {
    stopped.abort();
    throw error;
  }

  const { server, address } = listening;
  const presence = options.replicated ? await Presence.join(bus, 'edge', edge.edgeId, () => undefined) : undefined;
  const sessionCheck = new SessionCheck({ ...edge, presence });
  const keepHouse = (): void => {
    edge.pace.portCount = edge.directory.all().reduce((total, { ports }) => total + ports.size, 0);
    if (bus.isConnected && bus.outbox('edge').length === 0) sessionCheck.run();
  };
  keepHouse();
  const housekeeping = setInterval(keepHouse, HOUSEKEEPING_MS);

  return {
    address,
    broken,
    // Ready without NATS too: taking it out of its load balancer would keep switches from reconnecting.
    isReady: () => !stopping.signal.aborted,
    async stop() {
      stopping.abort();
      clearInterval(housekeeping);
      server.close();
      await closeSessions(edge.directory.all(), bus.signal);
      presence?.leave();
      stopped.abort();
    },
  };
}
