import { printable } from '@linkvet/text';
import { paintFor, printLines } from '../terminal/index.ts';
import type { Result } from './runner.ts';

const HEADINGS = { links: 'Real links', attacks: 'Attacks', afterwards: 'Afterwards' };

/** Prints each result as it comes, so the widths are fixed rather than measured. */
export function printResultLine(result: Result, previous: Result | undefined): void {
  const paint = paintFor();
  const { section, title, verdict, by, reason, isRight, tookMs } = result;
  const cells = [
    title.padEnd(35),
    paint(isRight ? 'good' : 'bad', verdict.padEnd(10)),
    `${tookMs} ms`.padStart(8),
    (by ?? '').padEnd(13),
    paint('faint', printable(reason)),
  ];
  const heading = previous?.section === section ? [] : ['', paint('strong', HEADINGS[section])];
  printLines([...heading, `  ${cells.join('  ')}`]);
}
