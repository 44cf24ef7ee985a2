import { styleText } from 'node:util';

/** What a piece of text means. Colour only repeats what its words say. */
export type Tone = 'good' | 'warning' | 'bad' | 'faint' | 'strong';
export type Paint = (tone: Tone | undefined, text: string) => string;

const STYLES = { good: 'green', warning: 'yellow', bad: 'red', faint: 'dim', strong: 'bold' } as const;

export const plain: Paint = (_tone, text) => text;
export const coloured: Paint = (tone, text) =>
  tone && text ? styleText(STYLES[tone], text, { validateStream: false }) : text;

/** Colour on a terminal that wants it, which `NO_COLOR` and `TERM=dumb` deny. */
export function paintFor(stream: NodeJS.WriteStream = process.stdout): Paint {
  return stream.isTTY && stream.hasColors() ? coloured : plain;
}
