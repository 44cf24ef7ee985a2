import { median, quantile } from 'simple-statistics';

export const RUNS = Number(process.env.RUNS ?? 3);

export interface Row {
  measure: string;
  figure: string;
  reference?: string;
  target?: string;
  /** Left out where a figure is only reported. */
  met?: boolean;
}

export const rounded = (value: number) => Number(value.toPrecision(3));

export function spread(samples: number[], unit: string): string {
  return `${rounded(median(samples))} ${unit} (p95 ${rounded(quantile(samples, 0.95))})`;
}

/** Runs the contestants in turn, so that each meets the same moods of the machine. */
export async function inTurn<Result>(...runs: (() => Promise<Result>)[]): Promise<Result[][]> {
  const results = runs.map((): Result[] => []);
  for (let round = 0; round < RUNS; round++)
    for (const [index, run] of runs.entries()) results[index]!.push(await run());
  return results;
}

export function againstOsKen(
  measure: string,
  ours: number[],
  theirs: number[],
  unit: string,
  atMost: number,
  summarise = median,
): Row {
  const ratio = summarise(ours) / summarise(theirs);
  const describe = (samples: number[]) =>
    (summarise === median ? '' : `best ${rounded(summarise(samples))}, `) + spread(samples, unit);
  return {
    measure,
    figure: `${describe(ours)}: ${rounded(ratio)} x`,
    reference: describe(theirs),
    target: `at most ${atMost} x`,
    met: ratio <= atMost,
  };
}
