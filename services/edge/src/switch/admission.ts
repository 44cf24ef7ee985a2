import type { Socket } from 'node:net';
import type { Edge } from '../edge.ts';
import { greet, HandshakeFailed, type Greeting } from '../openflow/handshake.ts';
import { certifiedDpids, peerOf } from '../openflow/listener.ts';
import type { Rush } from '../openflow/rush.ts';
import { restoreOwed } from './carrier.ts';
import { Session } from './session.ts';

interface Refusal {
  code: 'certificate-mismatch' | 'duplicate-dpid' | 'second-edge' | 'auxiliary';
  message: string;
}

function hostOf(address: string): string {
  return address.slice(0, address.lastIndexOf(':'));
}

/** A switch that rebooted leaves a dead connection behind. One that still answers is not evicted by a claim. */
async function findIncumbent(
  { sessions, fabric, reach, id }: Edge,
  dpid: string,
  peer: string,
): Promise<Refusal | undefined> {
  const known = fabric.switches.get(dpid);
  const local = sessions.get(dpid);
  if (!local && (!known?.connected || known.edge === id)) return undefined;
  if (!(await reach.answers(dpid))) return void local?.channel.wire.close('the switch connected again');

  const incumbent = local ? peerOf(local.channel.wire.socket) : (known?.address ?? '');
  if (!local && hostOf(incumbent) === hostOf(peer))
    return { code: 'second-edge', message: 'The switch is connected to another edge' };
  return { code: 'duplicate-dpid', message: `${peer} claimed this dpid while ${incumbent} holds it` };
}

async function findRefusal(edge: Edge, { features, channel }: Greeting, peer: string): Promise<Refusal | undefined> {
  const { dpid, auxiliaryId } = features;
  if (certifiedDpids(channel.wire.socket)?.includes(dpid) === false) {
    return {
      code: 'certificate-mismatch',
      message: `${peer} claimed this dpid with a certificate that does not name it`,
    };
  }
  if (auxiliaryId !== 0) return { code: 'auxiliary', message: 'Auxiliary connections are not used' };
  return findIncumbent(edge, dpid, peer);
}

function refuse(
  { log, metrics, reporter }: Edge,
  { features: { dpid }, channel }: Greeting,
  { code, message }: Refusal,
): void {
  const isImpostor = code === 'certificate-mismatch' || code === 'duplicate-dpid';
  metrics.connectionsRefused.inc({ cause: code });
  log[isImpostor ? 'warn' : 'debug']({ dpid, cause: message }, 'refused a switch');
  if (isImpostor) reporter.report({ type: 'switch.refused', data: { dpid, code, message } });
  channel.wire.close(message);
}

function open(edge: Edge, greeting: Greeting): void {
  const session = new Session(edge, greeting);
  const { dpid } = session;
  edge.sessions.set(dpid, session);
  edge.metrics.switches.set(edge.sessions.size);
  edge.reach.serve(session);
  session.signal.addEventListener('abort', () => {
    edge.sessions.delete(dpid);
    edge.metrics.switches.set(edge.sessions.size);
  });
  edge.log.info({ dpid, peer: peerOf(greeting.channel.wire.socket), ports: session.ports.size }, 'switch connected');
  session.open();
  session.background(restoreOwed(session));
  session.background(session.channel.calibrate());
  // The last decisions stay in force, even if the enforcer cannot be heard.
  const lastRules = edge.fabric.switches.get(dpid)?.rules;
  if (lastRules) session.background(session.rules.install(lastRules, null));
  const lastGroups = edge.fabric.switches.get(dpid)?.groups;
  if (lastGroups) session.background(session.groups.install(lastGroups, null));
}

/** Takes a new connection through the handshake to a session, or closes it with a logged cause. */
export async function admit(edge: Edge, socket: Socket, rush: Rush): Promise<void> {
  const peer = peerOf(socket);
  try {
    rush.noteArrival();
    const greeting = await greet(socket);
    await rush.over();
    let refusal = await findRefusal(edge, greeting, peer);
    // Another claim may have been admitted while the incumbent was being asked.
    while (!refusal && edge.sessions.has(greeting.features.dpid)) refusal = await findRefusal(edge, greeting, peer);
    if (refusal) refuse(edge, greeting, refusal);
    else if (edge.isStopping) greeting.channel.wire.close('the edge is stopping');
    else if (greeting.channel.wire.closedBecause === undefined) open(edge, greeting);
  } catch (error) {
    if (!(error instanceof HandshakeFailed)) throw error;
    // Load balancers check a port by connecting and leaving.
    if (socket.bytesRead === 0) return;
    edge.metrics.connectionsRefused.inc({ cause: error.kind });
    edge.log.warn({ peer, cause: error.message }, 'closed a connection during its handshake');
  }
}
