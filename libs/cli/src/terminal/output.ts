import { printable } from '@linkvet/text';
import { paintFor } from './colour.ts';

// JSON.stringify escapes only the controls below the space. A terminal obeys these as well.
const STILL_UNPRINTABLE = /[\u007f-\u009f\p{Cf}\p{Zl}\p{Zp}]/gu;

function escapeUnits(character: string): string {
  return character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Parses to exactly `value`, and is safe to show. */
export function formatJson(value: unknown, indent = 0): string {
  return JSON.stringify(value, null, indent).replace(STILL_UNPRINTABLE, escapeUnits);
}

/** Indented for a person, on one line for a program. */
export function printJson(value: unknown): void {
  printLines([formatJson(value, process.stdout.isTTY ? 2 : 0)]);
}

/** The lines are written as they are: pass text from outside through `printable` or `formatTable`. */
export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** The result of a command, as JSON under `--json`. */
export function printResult<Result>(
  { json }: { json?: boolean },
  result: Result,
  describe: (result: Result) => readonly string[],
): void {
  if (json) printJson(result);
  else printLines(describe(result));
}

export function printWarning(message: string): void {
  process.stderr.write(`${paintFor(process.stderr)('warning', 'warning:')} ${printable(message)}\n`);
}
