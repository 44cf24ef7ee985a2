import { endsOf, portKey, type Event, type EventType } from '@linkvet/events';
import type { Edge } from './session.ts';

const QUIET_SEARCH_DELAY_MS = 300;
const DISTURBING: EventType[] = ['switch.connected', 'port.shutting', 'port.restored'];

/** Links that are found in place show that discovery is still going through the switches. Any host could make new ones. */
function isDisturbing({ type, data }: Event): boolean {
  if (type === 'link.decided') return data.state === 'pending' && data.provenance === 'found-in-place';
  return DISTURBING.includes(type);
}

function openGatesOnKept({ directory }: Edge, event: Event): void {
  if ((event.type !== 'link.decided' && event.type !== 'exposure.changed') || event.data.exposure !== 'kept') return;
  for (const end of endsOf(event.data.link)) {
    const session = directory.get(end.dpid);
    const port = session?.ports.get(end.port);
    if (port) session?.guard?.discovery.linkKept(port);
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
      for (const session of edge.directory.all()) session.soon(() => session.sweeps.searchUnlinked());
    }, QUIET_SEARCH_DELAY_MS).unref();
  };
}

function followRestores({ directory, owedRestores }: Edge, event: Event): void {
  if (event.type === 'port.restored') owedRestores.noteRestored(portKey(event.data.restored));
  if (event.type !== 'port.shutting') return;
  // A port that is shut with no flap under way: another edge has brought back an intent that the log had lost.
  const session = directory.get(event.data.shut.dpid);
  const port = session?.ports.get(event.data.shut.port);
  if (port?.status === 'shut' && !port.isReserved) session?.background(session.instruments.carrier.takeOver(port.key));
}

/** A link that has only lost a switch's connection may well be there still. */
function watchPortsOfFallen({ directory }: Edge, event: Event): void {
  const isDown = event.type === 'link.decided' && event.data.state === 'down' && !event.data.carrierKept;
  if (!isDown && !(event.type === 'link.forgotten' && !event.data.switchLost)) return;
  for (const end of endsOf(event.data.link)) {
    const session = directory.get(end.dpid);
    const port = session?.ports.get(end.port);
    if (port) session?.unanswered.linkFell(port);
  }
}

/** What the edge does of itself on events that are not commands. */
export function reactTo(edge: Edge): (event: Event) => void {
  const search = searchWhenFabricGrows(edge);
  return (event) => {
    if (isDisturbing(event)) edge.probes.ownLoad.disturb();
    if (event.type === 'policy.set') for (const session of edge.directory.all()) session.instruments.inBand.mark();
    if (event.type === 'link.decided' && event.data.state === 'verified') edge.retiming.noteVerified(event.data.link);
    search(event);
    openGatesOnKept(edge, event);
    followRestores(edge, event);
    watchPortsOfFallen(edge, event);
    edge.decisions.note(event.type);
  };
}
