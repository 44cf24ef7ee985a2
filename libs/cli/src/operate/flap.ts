import { setTimeout as sleep } from 'node:timers/promises';
import type { LinkView, Status } from '@linkvet/api';
import { InputError, printable } from '@linkvet/text';
import type { Command } from 'commander';
import { Client } from '../client/client.ts';
import {
  canAsk,
  confirm,
  counted,
  paintFor,
  printJson,
  printLines,
  withProgress,
  type Tone,
} from '../terminal/index.ts';
import { Unavailable } from '../unavailable.ts';
import { fetchLink, flapLink, type FlapOutcome } from './flap-link.ts';
import { fetchLabels } from './labels.ts';

interface Options {
  note?: string;
  yes?: boolean;
  json?: boolean;
  wait: number;
}

type Result = FlapOutcome & Pick<LinkView, 'id' | 'a' | 'b'>;

/** The API takes 120 actions a minute. */
const BETWEEN_FLAPS_MS = 500;
const ONLY_PATH = 'the only path between two parts of the fabric';
const TONES: Record<FlapOutcome['outcome'], Tone> = {
  proved: 'good',
  unproved: 'warning',
  skipped: 'faint',
  rejected: 'bad',
  'not-back': 'bad',
};

const skipped = (message: string): FlapOutcome => ({ outcome: 'skipped', message });
const isBad = ({ outcome }: FlapOutcome): boolean => TONES[outcome] === 'bad';

async function unprovedLinks(client: Client): Promise<LinkView[]> {
  const { policy } = await client.get<Status>('/v1/status');
  if (policy.monitor) throw new InputError('cannot flap: linkvet runs with --monitor, which shuts no port');
  if (policy.verifiers?.includes('port-flap') === false)
    throw new InputError('cannot flap: linkvet runs with --verifiers that leave out port-flap');
  return (await client.list<LinkView>('links')).filter(
    ({ state, provenance, flapped }) =>
      (state === 'verified' || state === 'held') &&
      (provenance === 'found-in-place' || provenance === 'returning') &&
      !flapped,
  );
}

/** All are looked up first, so that a slip in the last name costs no outage. */
async function namedLinks(client: Client, names: readonly string[]): Promise<LinkView[]> {
  const links = new Map<string, LinkView>();
  for (const name of names) {
    const link = await fetchLink(client, name);
    if (link.cannotFlap) throw new InputError(`cannot flap ${link.id}: ${link.cannotFlap}`);
    links.set(link.id, link);
  }
  return [...links.values()];
}

async function prove(client: Client, id: string, title: string, { note, yes, wait }: Options): Promise<FlapOutcome> {
  // Looked up again, since the flaps before it may have changed the paths.
  const link = await fetchLink(client, id);
  if (link.cannotFlap) return skipped(`Not flapped, as ${link.cannotFlap}`);
  if (link.onlyPath && !yes) {
    if (!canAsk()) return skipped(`It is ${ONLY_PATH}. Pass --yes to flap it all the same`);
    if (!(await confirm(`${title} is ${ONLY_PATH}, which a flap parts until it is back. Flap it?`)))
      return skipped(`It is ${ONLY_PATH}`);
  }
  return withProgress(`Flapping ${title}`, () => flapLink(client, link, { note, waitMs: wait * 1000 }));
}

function summarise(results: readonly Result[], untried: number): string[] {
  if (results.length === 0) return ['No link found in place or returning is waiting for a flap.'];
  const counts = Object.keys(TONES).flatMap((outcome) => {
    const count = results.filter((result) => result.outcome === outcome).length;
    return count > 0 ? [`${count.toLocaleString('en')} ${outcome}`] : [];
  });
  const stop = untried > 0 ? `. Stopped, with ${counted(untried, 'link')} not tried` : '';
  return ['', `${counted(results.length, 'link')}: ${counts.join(', ')}${stop}`];
}

/** One link at a time, and none after one that is not back: a second outage could part what the first did not. */
export async function flapLinks(command: Command, names: readonly string[]): Promise<void> {
  const options = command.opts<Options>();
  const client = await Client.open(command);
  const label = await fetchLabels(client);
  const links = await (names.length > 0 ? namedLinks(client, names) : unprovedLinks(client));
  const results: Result[] = [];
  try {
    for (const { id, a, b } of links) {
      if ((results.at(-1)?.outcome ?? 'skipped') !== 'skipped') await sleep(BETWEEN_FLAPS_MS);
      const title = printable(`${label(a)} to ${label(b)}`);
      const { outcome, message } = await prove(client, id, title, options);
      results.push({ id, a, b, outcome, message });
      if (!options.json)
        printLines([`${paintFor()(TONES[outcome], outcome.padEnd(8))}  ${title}  ${printable(message)}`]);
      if (results.some(isBad)) break;
    }
  } catch (error) {
    // The flaps so far did happen, so a program hears of them too.
    if (results.length > 0 && (error instanceof InputError || error instanceof Unavailable)) report();
    throw error;
  }
  report();
  if (results.some(isBad)) process.exitCode = 1;

  function report(): void {
    const untried = links.slice(results.length).map(({ id }) => id);
    if (options.json) printJson({ results, untried });
    else printLines(summarise(results, untried.length));
  }
}
