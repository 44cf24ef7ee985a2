import { printable } from '@linkvet/text';

/** Any text as a DOT string. It cannot end the string, and in a label it cannot form an escape such as `\N`. */
export function quoteDot(text: string): string {
  return `"${printable(text).replace(/["\\]/g, '\\$&')}"`;
}
