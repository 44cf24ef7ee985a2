/** A value as a file spells it. No parser has made a number of it, so 64-bit dpids and leading zeros are intact. */
export interface Field {
  readonly text: string;
  /**
   * `text` is marked as text, by quotes or by a spreadsheet's apostrophe. `plain` is unquoted YAML or JSON, where
   * digits are an integer. `cell` is from a CSV file, which a spreadsheet may have rewritten.
   */
  readonly notation: 'text' | 'plain' | 'cell';
}

const EXPONENT = /^\d+([.,]\d+e[+-]?|e[+-])\d+$/i;
const GROUPED_DIGITS = /^\d{1,3}([,.' ]\d{3})+$/;

/** What people and scripts put in a cell for which they have no value. */
export const PLACEHOLDER = /^([-–—?]+|[Nn]\/[Aa]|NaN|NULL|null|None|TBD|tbd)$/;

export function textField(text: string): Field {
  return { text: normaliseText(text), notation: 'text' };
}

/** Undoes what web pages, word processors and input methods do to text unseen. */
export function normaliseText(text: string): string {
  return text
    .replace(/[\u200b\u200e\u200f\ufeff]/g, '')
    .replace(/[\u00a0\u202f]/g, ' ')
    .trim()
    .replace(/^[０-９]+$/, (digits) => digits.normalize('NFKC'))
    .normalize();
}

export function isReformattedNumber({ text, notation }: Field): boolean {
  return notation !== 'text' && (EXPONENT.test(text) || GROUPED_DIGITS.test(text));
}

/** YAML 1.1 reads `010` as 8 and YAML 1.2 as 10. */
export function mayBeOctal({ text, notation }: Field): boolean {
  return notation === 'plain' && /^0\d+$/.test(text) && Number(text) > 7;
}
