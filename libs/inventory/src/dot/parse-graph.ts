import { ASTNodeCountExceededError, parse, type ClusterStatementASTNode } from '@ts-graphviz/ast';
import { EntryError } from '../findings.ts';
import { matchesMoreThan, MAX_LINKS, TOO_MANY_LINKS } from '../limits.ts';

/** The parser counts what it builds and then drops, too. This is room for the largest inventory. */
const MAX_SYNTAX_NODES = 12_000_000;
const STRING_OR_COMMENT =
  /"[^"\\]*(?:\\[^][^"\\]*)*(?:"|$)|<(?:[^<>]|<[^<>]*>){0,10000}>|\/\*[^]*?(?:\*\/|$)|(?:\/\/|#)[^\n]*/g;
const SEARCHED_CHARACTERS = 65_536;

export function looksLikeDot(text: string): boolean {
  const start = withoutComments(text.slice(0, SEARCHED_CHARACTERS)).trimStart();
  return /^(strict\s+)?(di)?graph\b\s*("[^"]*"\s*|[^\s{]+\s*)?\{/i.test(start);
}

export function parseGraph(text: string): ClusterStatementASTNode[] {
  const source = withoutComments(text);
  if (matchesMoreThan(source.replace(STRING_OR_COMMENT, ''), /--|->/g, MAX_LINKS)) throw new EntryError(TOO_MANY_LINKS);
  try {
    const { children } = parse(source, { maxInputSize: 0, maxASTNodes: MAX_SYNTAX_NODES });
    return children.flatMap((statement) => (statement.type === 'Graph' ? statement.children : []));
  } catch (error) {
    throw explain(error);
  }
}

/** Graphviz allows a comment anywhere, and the parser only between statements. Line breaks stay. */
function withoutComments(text: string): string {
  return text.replace(STRING_OR_COMMENT, (match) => (/^["<]/.test(match) ? match : ` ${match.replace(/[^\n]+/g, '')}`));
}

function explain(error: unknown): EntryError {
  const cause = error instanceof Error && error.cause !== undefined ? error.cause : error;
  if (cause instanceof ASTNodeCountExceededError || cause instanceof RangeError) {
    return new EntryError('the graph has too many statements, or nests too deeply');
  }
  if (!(cause instanceof Error && 'location' in cause)) throw error;
  const { start } = cause.location as { start: { line: number; column: number } };
  const detail = cause.message.replace(/^Expected .* but (.*) found\.$/s, `unexpected $1 in column ${start.column}`);
  return new EntryError(`this is not valid DOT: ${detail}`, start.line);
}
