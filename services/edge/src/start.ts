import { pause, Presence, randomId, type Bus } from '@linkvet/bus';
import type { Address } from '@linkvet/config';
import type { Event } from '@linkvet/events';
import { brokenBy, Follower, type Running } from '@linkvet/runtime';
import { DiscoveryFrames, type Keyring } from '@linkvet/token';
import { Addresses } from './addresses.ts';
import { Dispatcher } from './commands.ts';
import { Pace } from './discovery/pace.ts';
import type { Edge } from './edge.ts';
import { openGatesOnVerified } from './guard/guard.ts';
import { listen, type TlsIdentity } from './openflow/listener.ts';
import { Rush } from './openflow/rush.ts';
import { Reach } from './peers/reach.ts';
import { RollCall } from './peers/roll-call.ts';
import { Reporter } from './reporter.ts';
import { admit } from './switch/admission.ts';
import { restoreOwed } from './switch/carrier.ts';
import type { Session } from './switch/session.ts';

const ROLL_CALL_MS = 1_000;
const QUIET_SEARCH_DELAY_MS = 300;
const RESTORE_GRACE_MS = 3_000;

export interface EdgeOptions {
  bus: Bus;
  keyring: Keyring;
  listen: Address;
  tls?: TlsIdentity;
  /** The controller to guard. */
  guard?: Address;
  /** Whether other edges may share the bus. */
  replicated: boolean;
  /** Gives up a start that is under way. */
  signal?: AbortSignal;
}

function createEdge({ bus, keyring, guard }: EdgeOptions, follower: Follower): Edge {
  const sessions = new Map<string, Session>();
  const announceAll = (): void => {
    for (const session of sessions.values()) {
      session.announce();
      session.background(restoreOwed(session));
      session.discovery.searchAll();
    }
  };
  return {
    ...bus.telemetry,
    id: randomId(),
    bus,
    fabric: follower.fabric,
    frames: new DiscoveryFrames(keyring),
    addresses: new Addresses(keyring),
    reporter: new Reporter(bus.outbox('edge'), bus.telemetry, announceAll),
    reach: new Reach(bus, sessions),
    guarded: guard,
    pace: new Pace(follower.fabric),
    sessions,
    owedRestores: new Set(),
    portCount: 0,
    isStopping: false,
  };
}

/** In quiet discovery, the far end of a new link may be on any switch, with its window long closed. */
function searchWhenFabricGrows(edge: Edge): (event: Event) => void {
  let timer: NodeJS.Timeout | undefined;
  return (event) => {
    const grew = event.type === 'switch.connected' || event.type === 'link.reopened' || event.type === 'policy.set';
    if (!grew || edge.fabric.policy.discovery !== 'quiet') return;
    timer ??= setTimeout(() => {
      timer = undefined;
      for (const session of edge.sessions.values()) session.discovery.searchUnlinked();
    }, QUIET_SEARCH_DELAY_MS).unref();
  };
}

async function closeSessions(edge: Edge): Promise<void> {
  const sessions = [...edge.sessions.values()];
  await Promise.race([Promise.allSettled(sessions.map(restoreOwed)), pause(RESTORE_GRACE_MS, edge.bus.signal)]);
  for (const session of sessions) {
    session.bouncer.removeGroup();
    session.channel.wire.close('the edge is stopping');
  }
}

/** Accepts switches once it knows the policy, and what earlier edges left undone. */
export async function startEdge(options: EdgeOptions): Promise<Running & { address: Address }> {
  const { bus } = options;
  const stopping = new AbortController();
  const starting = options.signal ?? stopping.signal;
  const follower = await Follower.open(bus, 'edge', starting);
  const edge = createEdge(options, follower);
  edge.metrics.switches.set(0);
  const dispatcher = new Dispatcher(edge);
  const search = searchWhenFabricGrows(edge);
  const onEvent = (event: Event): void => {
    dispatcher.dispatch(event);
    search(event);
    openGatesOnVerified(edge, event);
  };
  const following = follower.follow({ types: dispatcher.types, onEvent }, stopping.signal);
  const broken = brokenBy(following);

  const rush = new Rush();
  let listening;
  try {
    await Promise.race([follower.caughtUp(starting), following]);
    if (!edge.fabric.hasPolicy) edge.log.info('waiting for the api service to publish the policy');
    while (!edge.fabric.hasPolicy)
      await Promise.race([pause(50, starting), following]).then(() => starting.throwIfAborted());
    listening = await listen(options.listen, options.tls, edge, (socket) => {
      admit(edge, socket, rush).catch((err: unknown) => edge.log.error({ err }, 'could not admit a switch'));
    });
  } catch (error) {
    stopping.abort();
    throw error;
  }

  const { server, address } = listening;
  const presence = options.replicated ? await Presence.join(bus, 'edge', edge.id, () => undefined) : undefined;
  const rollCall = new RollCall(edge, presence);
  rollCall.call();
  const housekeeping = setInterval(() => {
    edge.portCount = [...edge.sessions.values()].reduce((total, { ports }) => total + ports.size, 0);
    rollCall.call();
  }, ROLL_CALL_MS);

  return {
    address,
    broken,
    // Ready without NATS too: taking it out of its load balancer would keep switches from reconnecting.
    isReady: () => !edge.isStopping,
    async stop() {
      edge.isStopping = true;
      clearInterval(housekeeping);
      server.close();
      await closeSessions(edge);
      presence?.leave();
      stopping.abort();
    },
  };
}
