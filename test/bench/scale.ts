import { setTimeout as sleep } from 'node:timers/promises';
import { randomGraph, startLab, type Lab } from '@linkvet/lab';
import type { LocalLinkvet } from '../harness/local-linkvet.ts';
import { startLinkvet } from './contestants.ts';
import { against, inTurn, LINKS, rounded, type Row } from './figures.ts';
import { cpuSeconds, memoryMegabytes } from './processes.ts';
import { RELEASE, releasedBuild } from './release.ts';

/** It gives up when no further link is verified for this long. */
const STALLED_MS = 150_000;
/** Each poll takes CPU from the work that it waits for, so a longer run is polled less often. */
const POLL_MS = { least: 100, perLink: 0.01 };
const MEMORY_POLL_MS = 2_000;
const PROGRESS_MS = 30_000;

interface ColdStart {
  seconds: number;
  cpuSeconds: number;
  megabytes: number;
}

export interface Options {
  build?: string;
  env?: Record<string, string>;
  flags?: string[];
  /** Called before the switches connect. */
  prepare?(linkvet: LocalLinkvet, lab: Lab): Promise<void>;
  /** Called when every link is verified, while linkvet still runs. */
  inspect?(linkvet: LocalLinkvet, lab: Lab): Promise<void>;
}

/** It has ten links for each switch. */
export function simulatedFabric(links: number): Promise<Lab> {
  return startLab(randomGraph({ switches: links / 10, links, seed: 1 }), { backend: 'simulator' });
}

export async function untilVerified(api: LocalLinkvet['api'], links: number): Promise<void> {
  const pollMs = Math.max(POLL_MS.least, POLL_MS.perLink * links);
  let counts: Record<string, number> = {};
  const telling = setInterval(() => console.error(`  ${JSON.stringify(counts)}`), PROGRESS_MS);
  try {
    for (let most = 0, roseAt = performance.now(); ; await sleep(pollMs)) {
      counts = (await api.get('/v1/status')).counts.links;
      const { verified = 0 } = counts;
      if (verified >= links) return;
      if (verified > most) [most, roseAt] = [verified, performance.now()];
      if (performance.now() - roseAt > STALLED_MS) throw new Error(`stalled at ${JSON.stringify(counts)}`);
    }
  } finally {
    clearInterval(telling);
  }
}

/** `linkvet up` on a simulated fabric. */
export async function coldStart(
  links: number,
  { build, env, flags, prepare, inspect }: Options = {},
): Promise<ColdStart> {
  const [lab, contestant] = await Promise.all([simulatedFabric(links), startLinkvet(flags, env, build)]);
  const { linkvet, pid } = contestant;
  let megabytes = 0;
  const sample = () => (megabytes = Math.max(megabytes, memoryMegabytes(pid)));
  const sampling = setInterval(sample, MEMORY_POLL_MS);
  try {
    await prepare?.(linkvet, lab);
    const [startedAt, cpuBefore] = [performance.now(), cpuSeconds(pid)];
    await lab.connect(contestant.openflow);
    await untilVerified(linkvet.api, links);
    const result = {
      seconds: (performance.now() - startedAt) / 1000,
      cpuSeconds: cpuSeconds(pid) - cpuBefore,
      megabytes: sample(),
    };
    await inspect?.(linkvet, lab);
    return result;
  } finally {
    clearInterval(sampling);
    await Promise.all([contestant.close(), lab.close()]);
    const { child, output } = linkvet.process;
    if (child.exitCode !== 0) console.error(`  linkvet exited with ${child.exitCode}: ${output.stderr.slice(-500)}`);
  }
}

const title = (links: number) => `Network Discovery Size: ${links.toLocaleString('en')} simulated links from cold`;
const each = (runs: ColdStart[] | undefined, field: keyof ColdStart) => runs!.map((run) => run[field]);

export async function largeFabric(): Promise<Row[]> {
  const build = releasedBuild();
  const [ours, released] = await inTurn(
    () => coldStart(LINKS),
    () => coldStart(LINKS, { build }),
  );
  const row = (measure: string, field: keyof ColdStart, unit: string, atMost?: number) =>
    against(RELEASE, measure, each(ours, field), each(released, field), unit, atMost);
  return [
    row(title(LINKS), 'seconds', 's', 0.5),
    row('The same: CPU of all processes', 'cpuSeconds', 's', 0.5),
    row('The same: memory of all processes', 'megabytes', 'MB'),
  ];
}

export async function hugeFabric(): Promise<Row[]> {
  const env = { LINKVET_STREAM_MAX_BYTES: '8GiB' };
  const [tenth, whole] = await inTurn(
    () => coldStart(LINKS, { env }),
    () => coldStart(10 * LINKS, { env }),
  );
  const gigabytes = Math.max(...each(whole, 'megabytes')) / 1024;
  return [
    against('a tenth', title(10 * LINKS), each(whole, 'seconds'), each(tenth, 'seconds'), 's', 12),
    against('a tenth', 'The same: CPU of all processes', each(whole, 'cpuSeconds'), each(tenth, 'cpuSeconds'), 's'),
    {
      measure: 'The same: memory of all processes',
      figure: `${rounded(gigabytes)} GB`,
      target: 'under 6 GB',
      met: gigabytes < 6,
    },
  ];
}
