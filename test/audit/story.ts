import { linear, linkId, type Port } from '@linkvet/lab';
import { expect } from 'vitest';
import { eventually, Trial } from '../harness/index.ts';
import { MASTER_SECRET } from './churn.ts';

const network = linear(4);
const [fastA, fastB, oneWayA, oneWayB] = [1, 4, 2, 3].map((dpid) => network.hostOn(dpid));
const flooder = network.addHost(1);
const between = (a: number, b: number): string => linkId(network.toward(a, b), network.toward(b, a));

export const CABLES = [between(1, 2), between(2, 3), between(3, 4)] as const;
/** As fast as a cable, so only `port-flap` catches it. */
export const FAST_RELAY = linkId(fastA!.port, fastB!.port);
/** `bidirectional` holds it before any probe or flap. */
export const ONE_WAY_RELAY = linkId(oneWayA!.port, oneWayB!.port);
export const FLOODED: Port = flooder.port;

export function startStory(): Promise<Trial> {
  return Trial.start(network, { env: { LINKVET_MASTER_SECRET: MASTER_SECRET } });
}

/** Three cables come up. Two relays and a flood are defeated, linkvet crashes, and a cable is unplugged. */
export async function playStory(trial: Trial): Promise<void> {
  const { lab, linkvet } = trial;
  const { attacks } = lab;
  const untilBlocked = ({ dpid, port }: Port): Promise<void> =>
    eventually(async () => expect(await trial.blocked()).toContain(`${dpid}:${port}`));
  await trial.settle();

  const oneWay = await attacks.relay(oneWayA!, oneWayB!, { oneWay: true });
  await attacks.bounce([oneWayA!, oneWayB!]);
  await trial.reaches(ONE_WAY_RELAY, 'held');
  await oneWay.stop();

  const fast = await attacks.splice(fastA!, fastB!);
  await attacks.bounce([fastA!, fastB!]);
  await trial.reaches(FAST_RELAY, 'rejected');
  await untilBlocked(fastA!.port);
  await fast.stop();

  const flood = await attacks.flood(flooder, { perSecond: 2_000 });
  await untilBlocked(FLOODED);
  await flood.stop();

  // The crash falls into the checks that this starts.
  await linkvet.api.post(`/v1/links/${CABLES[0]}/recheck`);
  await linkvet.stop('SIGKILL');
  await linkvet.up();
  await trial.settle();
  await linkvet.cli('keys', 'rotate');
  await lab.unplug(network.cableBetween(3, 4));
  await trial.reaches(CABLES[2], 'down');
}
