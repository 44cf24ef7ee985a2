import { ASTNodeCountExceededError, parse, type ClusterStatementASTNode } from '@ts-graphviz/ast';
import { EntryError } from '../findings.ts';
import { matchesMoreThan, MAX_LINKS, TOO_MANY_LINKS } from '../limits.ts';

/** The parser counts what it builds and then drops, too. This is room for the largest inventory. */
const MAX_SYNTAX_NODES = 12_000_000;
const MAX_TOKEN_CHARACTERS = 16_384;
const STRING = String.raw`"(?:[^"\\]|\\[^]){0,${MAX_TOKEN_CHARACTERS}}"|<(?:[^<>]|<[^<>]*>){0,${MAX_TOKEN_CHARACTERS}}>`;
const COMMENT = String.raw`/\*[^]*?(?:\*/|$)|(?://|#)[^\n]*`;
const STRING_OR_COMMENT = new RegExp(`${STRING}|${COMMENT}`, 'g');
const STRING_OR_GAP = new RegExp(String.raw`${STRING}|[ \t]+:?[ \t]*|:[ \t]+|\][ \t]*\[`, 'g');
const BROKEN_TOKEN = new RegExp(String.raw`"|\b\w{${MAX_TOKEN_CHARACTERS + 1}}`);
const SEARCHED_CHARACTERS = 65_536;

export function looksLikeDot(text: string): boolean {
  const start = withoutComments(text.slice(0, SEARCHED_CHARACTERS)).trimStart();
  return /^(strict\s+)?(di)?graph\b\s*("[^"]*"\s*|[^\s{]+\s*)?\{/i.test(start);
}

export function parseGraph(text: string): ClusterStatementASTNode[] {
  const source = withoutGaps(withoutComments(text));
  refuseOversized(source);
  try {
    const { children } = parse(source, { maxInputSize: 0, maxASTNodes: MAX_SYNTAX_NODES });
    return children.flatMap((statement) => (statement.type === 'Graph' ? statement.children : []));
  } catch (error) {
    throw explain(error);
  }
}

/** Graphviz allows a comment anywhere, and the parser only between statements. */
function withoutComments(text: string): string {
  return text.replace(STRING_OR_COMMENT, (match) => (/^["<]/.test(match) ? match : lineBreaksOf(match)));
}

/** Graphviz also allows `x : e1` and `[a=1] [b=2]`, which the parser does not. */
function withoutGaps(text: string): string {
  return text.replace(STRING_OR_GAP, (match) => {
    if (match.startsWith(']')) return ' ';
    return match.trim() === ':' ? ':' : match;
  });
}

function refuseOversized(source: string): void {
  const outsideStrings = source.replace(STRING_OR_COMMENT, lineBreaksOf);
  if (matchesMoreThan(outsideStrings, /--|->/g, MAX_LINKS)) throw new EntryError(TOO_MANY_LINKS);
  const broken = outsideStrings.search(BROKEN_TOKEN);
  if (broken < 0) return;
  throw new EntryError(
    `this is not valid DOT: a string is never closed, or is longer than ${MAX_TOKEN_CHARACTERS} characters`,
    lineBreaksOf(outsideStrings.slice(0, broken)).length,
  );
}

/** A space and the line breaks, to stand in for text without moving the lines after it. */
function lineBreaksOf(text: string): string {
  return ` ${text.replace(/[^\n]+/g, '')}`;
}

function explain(error: unknown): EntryError {
  const cause = error instanceof Error && error.cause !== undefined ? error.cause : error;
  if (cause instanceof ASTNodeCountExceededError || cause instanceof RangeError) {
    return new EntryError('the graph has too many statements, or nests too deeply');
  }
  if (!(cause instanceof Error && 'location' in cause)) throw error;
  const { start } = cause.location as { start: { line: number } };
  const detail = cause.message.replace(/^Expected .* but (.*) found\.$/s, 'unexpected $1');
  return new EntryError(`this is not valid DOT: ${detail}`, start.line);
}
