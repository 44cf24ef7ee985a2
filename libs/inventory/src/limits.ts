export const MAX_INVENTORY_BYTES = 64 * 1024 * 1024;
export const MAX_LINKS = 250_000;
export const MAX_SWITCH_NAMES = 250_000;
export const MAX_NAME_CHARACTERS = 128;

export const TOO_MANY_LINKS = `the file lists more than the limit of ${MAX_LINKS} links`;

/** Lets a reader refuse a file before a parser builds more than memory holds. */
export function matchesMoreThan(text: string, globalPattern: RegExp, limit: number): boolean {
  const pattern = new RegExp(globalPattern);
  let count = 0;
  while (count <= limit && pattern.test(text)) count++;
  return count > limit;
}
