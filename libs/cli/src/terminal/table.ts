import { printable } from '@linkvet/text';
import stringWidth from 'string-width';
import { paintFor, type Paint, type Tone } from './colour.ts';

export interface Column<Row> {
  readonly title: string;
  /** Any text: it is made printable here. Nothing shows as a dash. */
  cell(row: Row): string | number | null | undefined;
  tone?(row: Row): Tone | undefined;
  readonly align?: 'right';
}

const GAP = '  ';
/** One very long name must not push every row off the screen. */
const MAX_PADDED_WIDTH = 60;

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** A line of titles and a line for each row. Nothing is cut off. */
export function formatTable<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  paint: Paint = paintFor(),
): string[] {
  const padded = columns.map((column, index) => {
    const texts = [column.title.toUpperCase(), ...rows.map((row) => printable(String(column.cell(row) ?? '')) || '-')];
    const tones = ['strong' as const, ...rows.map((row) => column.tone?.(row))];
    const width = texts.reduce((widest, text) => Math.max(widest, Math.min(widthOf(text), MAX_PADDED_WIDTH)), 0);
    return texts.map((text, line) => {
      const padding = ' '.repeat(Math.max(width - widthOf(text), 0));
      const shown = paint(tones[line], text);
      if (column.align === 'right') return padding + shown;
      return index === columns.length - 1 ? shown : shown + padding;
    });
  });
  return Array.from({ length: rows.length + 1 }, (_, line) => padded.map((cells) => cells[line]).join(GAP));
}
