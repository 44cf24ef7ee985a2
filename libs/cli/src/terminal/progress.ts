import { printable } from '@linkvet/text';

export interface Progress {
  /** Cheap enough to call for every item. */
  update(done: number, total?: number): void;
  /** Takes the line away. Call it before printing anything else. */
  finish(): void;
}

export type Screen = Pick<NodeJS.WriteStream, 'isTTY' | 'columns'> & { write(text: string): unknown };

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** One line on standard error that rewrites itself. Silent unless that is a terminal. */
export function startProgress(label: string, screen: Screen = process.stderr): Progress {
  if (!screen.isTTY || process.env.TERM === 'dumb') return { update: () => undefined, finish: () => undefined };
  const draw = (text: string): unknown => screen.write(CLEAR_LINE + text.slice(0, (screen.columns || 80) - 1));
  let drawnAt = -Infinity;
  draw(`${printable(label)}...`);
  return {
    update(done, total) {
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      const share = total ? ` of ${total.toLocaleString('en')} (${Math.floor((100 * done) / total)}%)` : '';
      draw(`${printable(label)}: ${done.toLocaleString('en')}${share}`);
    },
    finish: () => void draw(''),
  };
}

export async function withProgress<Result>(
  label: string,
  work: (progress: Progress) => Promise<Result>,
): Promise<Result> {
  const progress = startProgress(label);
  try {
    return await work(progress);
  } finally {
    progress.finish();
  }
}
