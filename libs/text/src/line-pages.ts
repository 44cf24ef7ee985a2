/** The lines of a text, in a page for each chunk that ends any. The last page is what follows the last line break. */
export async function* linePages(
  text: AsyncIterable<string> | Iterable<string>,
  maxLineLength = Infinity,
): AsyncGenerator<string[]> {
  let partial = '';
  for await (const chunk of text) {
    const lines = chunk.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    if (lines.length > 0) yield lines;
    if (partial.length > maxLineLength) throw new Error('the line is too long');
  }
  yield [partial];
}
