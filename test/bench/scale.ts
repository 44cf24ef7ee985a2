import { setTimeout as sleep } from 'node:timers/promises';
import { randomGraph, startLab, tree } from '@linkvet/lab';
import { openDatabase } from '@linkvet/local-stack';
import pg from 'pg';
import { median } from 'simple-statistics';
import { recorded } from '../harness/record.ts';
import { startLinkvet, withLab } from './contestants.ts';
import { inTurn, rounded, spread, type Row } from './figures.ts';
import { cpuSeconds, memoryMegabytes } from './processes.ts';

const GIVE_UP_MS = 150_000;
/** A link is timed when it is checked, twice more soon after, and then every 15 minutes. */
const PROBES_AFTER_START = 3;
const WARM_UP_MS = { least: 100_000, most: 300_000 };
const REFRESHES_PER_DAY = 96;
/** Jitter sets off probes in spells, which a single minute may hit or miss. */
const IDLE_MS = 180_000;

async function coldStart(switches: number): Promise<{ seconds: number; megabytes: number }> {
  const links = 10 * switches;
  const [lab, contestant] = await Promise.all([
    startLab(randomGraph({ switches, links, seed: 1 }), { backend: 'simulator' }),
    startLinkvet(),
  ]);
  try {
    const [startedAt, samples] = [performance.now(), [] as number[]];
    await lab.connect(contestant.openflow);
    for (
      let polls = 0;
      (await contestant.linkvet.api.get('/v1/status')).counts.links.verified < links;
      polls++, await sleep(100)
    ) {
      if (performance.now() - startedAt > GIVE_UP_MS) throw new Error(`${links} links were not verified in time`);
      if (polls % 20 === 0) samples.push(memoryMegabytes(contestant.pid));
    }
    return {
      seconds: (performance.now() - startedAt) / 1000,
      megabytes: Math.max(...samples, memoryMegabytes(contestant.pid)),
    };
  } finally {
    await Promise.all([contestant.close(), lab.close()]);
  }
}

export async function largeFabric(): Promise<Row[]> {
  const [tenth, whole] = await inTurn(
    () => coldStart(100),
    () => coldStart(1_000),
  );
  const [tenthSeconds, seconds] = [tenth!, whole!].map((runs) => runs.map((run) => run.seconds));
  const [megabytes, growth] = [
    Math.max(...whole!.map((run) => run.megabytes)),
    median(seconds!) / median(tenthSeconds!),
  ];
  return [
    {
      measure: 'Network Discovery Size: 1,000 simulated switches, 10,000 links',
      figure: `${spread(seconds!, 's')}, ${megabytes} MB: ${rounded(growth)} x a tenth`,
      reference: `a tenth: ${spread(tenthSeconds!, 's')}`,
      target: '60 s, 2 GB, 12 x',
      met: median(seconds!) <= 60 && megabytes <= 2_048 && growth <= 12,
    },
  ];
}

export function idling(): Promise<Row[]> {
  return withLab(tree(7, 2), startLinkvet, async (lab, contestant) => {
    await lab.connect(contestant.openflow);
    await contestant.agreesWith(lab, 100);
    const database = await openDatabase(contestant.linkvet.data);
    await sleep(WARM_UP_MS.least);
    for (let waitedMs = WARM_UP_MS.least; waitedMs < WARM_UP_MS.most; waitedMs += 5_000, await sleep(5_000)) {
      const probes = await recorded(database.serviceUrl, 'probe.observed');
      if (probes.length >= PROBES_AFTER_START * lab.links().length) break;
    }
    const [cpuBefore, since] = [cpuSeconds(contestant.pid), Date.now()];
    await sleep(IDLE_MS);
    const [percent, megabytes] = [
      (100_000 * (cpuSeconds(contestant.pid) - cpuBefore)) / IDLE_MS,
      memoryMegabytes(contestant.pid),
    ];

    const client = new pg.Client(database.serviceUrl);
    await client.connect();
    const { rows } = await client.query(
      `SELECT (SELECT coalesce(sum(length(body)), 0) FROM events WHERE at >= $1) AS idle,
              (SELECT sum(bytes) FROM (SELECT avg(length(body)) AS bytes FROM events WHERE type = ANY($2) GROUP BY type) AS each) AS refresh`,
      [since, ['timer.fired', 'probe.requested', 'probe.observed', 'latency.measured']],
    );
    await client.end().then(() => database.stop());
    const kilobytes =
      ((rows[0].idle * 86_400_000) / IDLE_MS / lab.links().length + rows[0].refresh * REFRESHES_PER_DAY) / 1000;
    return [
      {
        measure: 'Idle on 127 switches',
        figure: `${rounded(percent)}% of a core, ${megabytes} MB`,
        target: '5%, 500 MB',
        met: percent < 5 && megabytes < 500,
      },
      { measure: 'Log growth when idle', figure: `${rounded(kilobytes)} kB per link per day` },
    ];
  });
}
