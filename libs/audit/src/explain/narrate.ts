import { bestOf, readTrains } from '@linkvet/decider';
import { CATALOGUE, portKey, type Block, type Data, type Event, type EventType } from '@linkvet/events';

const ms = (milliseconds: number): string => `${milliseconds.toFixed(2)} ms`;

function listBlocks(blocks: Block[]): string {
  const each = blocks.map(({ port, scope }) =>
    scope === 'port' ? `all of port ${port}` : `discovery on port ${port}`,
  );
  return each.length > 0 ? `blocking ${each.join(', ')}` : 'with no block';
}

function probed({ trouble, run, reference }: Data<'probe.observed'>): string {
  const [bestUs, referenceUs] = [bestOf(readTrains(run)), reference && bestOf(readTrains(reference))];
  if (bestUs === null) return trouble ?? 'No probe came back whole';
  const beside = referenceUs === null ? '' : `, and ${ms(referenceUs / 1000)} on a trusted link`;
  return `The best round trip of ${run.trains.length} trains took ${ms(bestUs / 1000)}${beside}`;
}

function flapped({ trouble, shut, farDownMs }: Data<'flap.observed'>): string {
  if (trouble || !shut) return trouble ?? 'The link was busy, and was left alone';
  return `With ${portKey(shut)} shut, the far end ${farDownMs === null ? 'kept its carrier' : `went down in ${ms(farDownMs)}`}`;
}

const NARRATORS: { [Type in EventType]?: (data: Data<Type>) => string } = {
  'frame.seen': ({ entered }) => `A discovery frame entered ${portKey(entered)}`,
  'link.sighted': ({ entered, epoch }) => `The frame at ${portKey(entered)} is fresh and authentic, under key ${epoch}`,
  'crossing.requested': ({ from }) => `Send frames from ${portKey(from)}`,
  'crossing.missed': ({ from, sent, trouble }) => trouble ?? `None of ${sent} frames from ${portKey(from)} arrived`,
  'link.silent': ({ from, sent }) => `None of ${sent} frames from ${portKey(from)} arrived`,
  'probe.observed': probed,
  'latency.measured': ({ bounceUs }) => `The link now counts in the baseline with ${ms(bounceUs / 1000)}`,
  'port.shutting': ({ shut }) => `Shutting ${portKey(shut)}`,
  'port.restored': ({ restored }) => `Restored ${portKey(restored)}`,
  'flap.observed': flapped,
  'bursts.observed': ({ from, sent, trouble }) => trouble ?? `Sent ${sent.length} bursts from ${portKey(from)}`,
  'switch.audited': ({ dpid, outcome, message }) => `Switch ${dpid} is ${outcome}: ${message}`,
  'verdict.issued': ({ outcome, message }) => `${outcome}: ${message}`,
  'link.decided': ({ state, message }) => `${state}: ${message}`,
  'link.reopened': ({ message }) => `The link may try again: ${message}`,
  'link.forgotten': ({ message }) => `No longer listed: ${message}`,
  'alert.raised': ({ dpid, port, message }) => `Alert at ${port === null ? dpid : portKey({ dpid, port })}: ${message}`,
  'rules.requested': ({ dpid, blocks }) => `Flow-mods for ${dpid}, ${listBlocks(blocks)}`,
  'rules.confirmed': ({ dpid, blocks, trouble }) =>
    trouble
      ? `Switch ${dpid} did not take its rules: ${trouble}`
      : `Switch ${dpid} confirmed its rules, ${listBlocks(blocks)}`,
  'port.changed': (port) => `Port ${portKey(port)} is ${port.status}`,
  'switch.connected': ({ dpid }) => `Switch ${dpid} connected`,
  'switch.disconnected': ({ dpid, cause }) => `Switch ${dpid} disconnected: ${cause}`,
  'operator.acted': ({ actor, action, note }) => `${actor} asked to ${action} the link${note ? `: ${note}` : ''}`,
  'unblock.requested': ({ actor, blocked }) => `${actor} unblocked ${portKey(blocked)}`,
  'timer.fired': ({ decider }) => `A wait of ${decider} is over`,
  'policy.set': ({ actor }) => `The policy was set by ${actor}`,
  'inventory.committed': ({ actor }) => `The inventory was replaced by ${actor}`,
  'log.restarted': ({ cause }) => `${cause}, so every link is checked afresh`,
};

/** One sentence. Verdicts and decisions speak in the words of the decider that made them. */
export function narrate<Type extends EventType>({
  type,
  data,
}: Event<Type> & { type: Type; data: Data<Type> }): string {
  return NARRATORS[type]?.(data) ?? CATALOGUE[type].summary;
}
