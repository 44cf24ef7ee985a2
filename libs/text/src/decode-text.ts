import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { InputError } from './input-error.ts';
import { quoted } from './printable.ts';

export interface DecodeOptions {
  /** For messages. */
  readonly fileName?: string;
  /** A WHATWG label such as `windows-1251` or `shift_jis`. A byte-order mark overrides it. */
  readonly encoding?: string;
}

export interface DetectedEncoding {
  readonly encoding: string;
  /** Some bytes are taken as windows-1252, since nothing tells legacy code pages apart. Letters may come out wrong. */
  readonly guessed: boolean;
}

// UTF-32LE comes before UTF-16LE, whose mark is the start of its own.
const BYTE_ORDER_MARKS = [
  { encoding: 'utf-32le', mark: [0xff, 0xfe, 0, 0] },
  { encoding: 'utf-32be', mark: [0, 0, 0xfe, 0xff] },
  { encoding: 'utf-8', mark: [0xef, 0xbb, 0xbf] },
  { encoding: 'utf-16le', mark: [0xff, 0xfe] },
  { encoding: 'utf-16be', mark: [0xfe, 0xff] },
];

const BINARY_SIGNATURES = [
  { mark: [0x50, 0x4b, 0x03, 0x04], message: 'this is a workbook or a zip archive, not text: save it as CSV' },
  { mark: [0xd0, 0xcf, 0x11, 0xe0], message: 'this is an Office document, not text: save it as CSV' },
  { mark: [0x1f, 0x8b], message: 'this is a gzip archive, not text: unpack it first' },
];

const SAMPLE_BYTES = 4096;
const NON_ASCII_RUN = /[\x80-\xff]+/g;

/** The text of a file however it was saved, with no byte-order mark and with `\n` ending its lines. */
export function decodeText(bytes: Uint8Array, options: DecodeOptions = {}): string {
  const file = options.fileName;
  const binary = BINARY_SIGNATURES.find(({ mark }) => startsWith(bytes, mark));
  if (binary) throw new InputError({ file, message: binary.message });

  const { encoding, guessed } = detectEncoding(bytes, options.encoding);
  const text = guessed && encoding === 'utf-8' ? decodeMixed(bytes) : decodeStrictly(bytes, encoding, file);
  if (text.includes('\0')) throw new InputError({ file, message: 'this is not a text file: it holds NUL bytes' });
  // Joined files have marks at the start of later lines, and DOS tools end a file with Ctrl-Z.
  const lines = text.replace(/\r\r\n|\r\n?/g, '\n').replace(/^\uFEFF+/gm, '');
  return lines.endsWith('\x1a') ? lines.slice(0, -1) : lines;
}

export function detectEncoding(bytes: Uint8Array, declared?: string): DetectedEncoding {
  const marked = BYTE_ORDER_MARKS.find(({ mark }) => startsWith(bytes, mark));
  const encoding = marked?.encoding ?? declared ?? unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (encoding !== undefined) return { encoding, guessed: false };
  return { encoding: isMostlyUtf8(bytes) ? 'utf-8' : 'windows-1252', guessed: true };
}

/** UTF-8 into which someone has pasted legacy text. A legacy file forms valid sequences only now and then. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  let lead = 0;
  for (const [run] of Buffer.from(bytes).toString('latin1').matchAll(NON_ASCII_RUN)) {
    lead += isUtf8(Buffer.from(run, 'latin1')) ? run.length : -run.length;
  }
  return lead > 0;
}

function decodeMixed(bytes: Uint8Array): string {
  const legacy = new TextDecoder('windows-1252');
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(NON_ASCII_RUN, (run) => {
      const runBytes = Buffer.from(run, 'latin1');
      return isUtf8(runBytes) ? runBytes.toString() : legacy.decode(runBytes, { stream: true });
    });
}

function startsWith(bytes: Uint8Array, mark: readonly number[]): boolean {
  return mark.every((byte, index) => bytes[index] === byte);
}

/** ASCII in UTF-16 has a zero in every other byte, and no other text has zeros at all. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zerosAt = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) <= sample.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function decodeStrictly(bytes: Uint8Array, encoding: string, file: string | undefined): string {
  if (encoding.startsWith('utf-32')) throw new InputError({ file, message: 'UTF-32 is not read: save it as UTF-8' });
  const decoder = strictDecoder(encoding);
  try {
    // Streaming avoids a shortcut in some Node releases that reads windows-1252 as ISO 8859-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    const [readable = ''] = new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1);
    const line = readable.split(/\r\n?|\n/).length;
    const message = `this is not valid ${encoding}: the file is cut short, or in another encoding`;
    throw new InputError({ file, line, message }, { cause });
  }
}

function strictDecoder(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch (cause) {
    throw new InputError(`unknown encoding ${quoted(encoding)}: use a name such as utf-8 or windows-1251`, { cause });
  }
}
