const MAX_EDITS = 2;
const MAX_WORD_CHARACTERS = 64;

/** The same for kebab-case, snake_case and camelCase. */
export function withoutStyle(word: string): string {
  return word.replace(/[-_\s]/g, '').toLowerCase();
}

/** The end of a message, or nothing if no name is near. */
export function didYouMean(word: string, names: readonly string[]): string {
  const typed = withoutStyle(word.slice(0, MAX_WORD_CHARACTERS));
  const [nearest] = names
    .map((name) => ({ name, edits: editDistance(typed, withoutStyle(name)) }))
    .filter(({ name, edits }) => edits <= MAX_EDITS || (typed.length > 3 && withoutStyle(name).startsWith(typed)))
    .sort((a, b) => a.edits - b.edits);
  return nearest ? ` (did you mean ${nearest.name}?)` : '';
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const letter of from) {
    const above = row;
    let left = Infinity;
    row = above.map((edits, column) => {
      const replaced = (above[column - 1] ?? Infinity) + Number(letter !== to[column - 1]);
      return (left = Math.min(edits + 1, left + 1, replaced));
    });
  }
  return row[to.length] ?? 0;
}
