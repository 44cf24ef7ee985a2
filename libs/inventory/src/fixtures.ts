import { InputError } from '@linkvet/text';
import { parseInventory, type ParsedInventory, type ParseOptions } from './index.ts';

type Options = Omit<ParseOptions, 'fileName'>;

export const HEADER = 'a_dpid,a_port,b_dpid,b_port';

export function parse(content: string | Uint8Array, options: Options = {}): ParsedInventory {
  return parseInventory(Buffer.from(content), { fileName: 'f', ...options });
}

/** Each link as `switch:port switch:port`, with a dpid's leading zeros shortened to `#`. */
export function linksOf(content: string | Uint8Array, options: Options = {}): string[] {
  return parse(content, options).links.map(({ a, b }) =>
    [a, b].map((end) => `${end.switch.replace(/^0{8,}/, '#')}:${end.port}`).join(' '),
  );
}

/** The message of the `InputError` that the content causes. Any other outcome fails the test. */
export function refusalOf(content: string | Uint8Array, options: Options = {}): string {
  try {
    parse(content, options);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  throw new Error('The content was accepted');
}
