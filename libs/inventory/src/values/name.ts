import { printable, quoted } from '@linkvet/text';
import { EntryError } from '../findings.ts';
import { MAX_NAME_CHARACTERS } from '../limits.ts';

/** Every value passes through here first, so that no later step meets a long or unprintable one. */
export function readName(text: string, what: string): string {
  if (text === '') throw new EntryError(`the ${what} is missing`);
  if (isTooLong(text)) {
    throw new EntryError(`the ${what} ${quoted(text)} is longer than the limit of ${MAX_NAME_CHARACTERS} characters`);
  }
  if (printable(text) !== text)
    throw new EntryError(`the ${what} ${quoted(text)} holds a control or invisible character`);
  if (text.includes('\uFFFD'))
    throw new EntryError(`the ${what} ${quoted(text)} was garbled by a wrong encoding: pass --encoding`);
  return text;
}

function isTooLong(text: string): boolean {
  // A character is one or two UTF-16 units.
  if (text.length <= MAX_NAME_CHARACTERS) return false;
  return text.length > 2 * MAX_NAME_CHARACTERS || [...text].length > MAX_NAME_CHARACTERS;
}
