import { runSeed, type RunResult } from '../harness/seeded-run.ts';
import type { Row } from './figures.ts';

const LINKS = Number(process.env.LINKS ?? 100_000);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const LINKS_PER_NETWORK = 2_000;
const GIVE_UP_MS = 120_000;
/** Long enough for a last flap to be judged. The two counts do not need every retry to have ended. */
const SETTLE_MS = 8_000;
const CASES_SHOWN = 10;
const LISTS = ['harmed', 'fooled', 'unverified', 'unsighted'] as const;

function formatHeld(results: readonly RunResult[]): string {
  const sums = new Map<string, number>();
  for (const [code, count] of results.flatMap(({ held }) => Object.entries(held)))
    sums.set(code, (sums.get(code) ?? 0) + count);
  return [...sums].map(([code, count]) => `${count} ${code}`).join(', ') || 'none';
}

async function runAndPrint(seed: number, links: number, onCalm: () => void): Promise<RunResult> {
  const startedAt = performance.now();
  const result = await runSeed(seed, links, { giveUpMs: GIVE_UP_MS, settleMs: SETTLE_MS, onCalm });
  const counts = LISTS.map((list) => `${result[list].length} ${list}`).join(', ');
  const seconds = Math.round((performance.now() - startedAt) / 1000);
  console.error(
    `  seed ${seed}: ${links} links, ${result.attackers} attackers, ${seconds} s: ${counts}; ${result.verified} verified; held: ${formatHeld([result])}`,
  );
  for (const list of LISTS)
    for (const line of result[list].slice(0, CASES_SHOWN)) console.error(`    ${list}: ${line}`);
  return result;
}

export async function drawnNetworks(): Promise<Row[]> {
  if (!Number.isInteger(LINKS) || LINKS < 1 || !Number.isInteger(FIRST_SEED)) {
    throw new Error('LINKS must be a positive whole number, and FIRST_SEED a whole number');
  }
  // Two run at a time: one is checked, which takes the cores, while the other waits for its faults to end.
  const runs: Promise<RunResult>[] = [];
  try {
    for (let left = LINKS; left > 0; left -= LINKS_PER_NETWORK) {
      await runs.at(-2);
      await new Promise<unknown>((resolve, reject) => {
        const run = runAndPrint(FIRST_SEED + runs.length, Math.min(left, LINKS_PER_NETWORK), () => resolve(undefined));
        runs.push(run);
        run.then(resolve, reject);
      });
    }
  } finally {
    await Promise.allSettled(runs);
  }

  const results = await Promise.all(runs);
  const sum = (count: (result: RunResult) => number) => results.reduce((total, result) => total + count(result), 0);
  const [harmed, fooled, unverified, unsighted] = LISTS.map((list) => sum((result) => result[list].length));
  const attackers = sum((result) => result.attackers);
  return [
    {
      measure: 'Drawn networks: real links rejected or blocked',
      figure: `${harmed} of ${LINKS}`,
      target: '0',
      met: harmed === 0,
    },
    {
      measure: 'Drawn networks: fake links verified',
      figure: `${fooled} of ${attackers}, with ${unsighted} not sighted`,
      target: '0',
      met: fooled === 0,
    },
    {
      measure: 'Drawn networks: real links verified in the end',
      figure: `${sum((result) => result.verified)}, and ${unverified} more could be`,
    },
    { measure: 'Drawn networks: real links held in the end', figure: formatHeld(results) },
  ];
}
