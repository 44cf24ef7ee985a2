import { expect, test } from 'vitest';
import { decodeText, detectEncoding } from './decode-text.ts';

const text = 'name,port\nZürich,1\n';
const utf16 = (content: string): Buffer => Buffer.from(content, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
  ['marks from joined files', Buffer.from('\uFEFF\uFEFFname,port\n\uFEFFZürich,1\n')],
  ['UTF-16LE with a mark', utf16(`\uFEFF${text}`)],
  ['UTF-16BE with a mark', utf16(`\uFEFF${text}`).swap16()],
  ['UTF-16LE without a mark', utf16(text)],
  ['UTF-16BE without a mark', utf16(text).swap16()],
  ['windows-1252', Buffer.from(text, 'latin1')],
  ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['CRLF converted twice', Buffer.from(text.replaceAll('\n', '\r\r\n'))],
  ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ['a closing Ctrl-Z', Buffer.from(`${text}\x1a`)],
])('reads %s', (_, bytes) => {
  expect(decodeText(bytes)).toBe(text);
});

test('guesses windows-1252, not ISO 8859-1, and admits the guess', () => {
  const bytes = Uint8Array.of(0x80, 0x96);
  expect(decodeText(bytes)).toBe('€–');
  expect(detectEncoding(bytes)).toEqual({ encoding: 'windows-1252', guessed: true });
});

test('does not let one legacy byte garble a UTF-8 file', () => {
  const bytes = Buffer.concat([Buffer.from('Zürich '), Buffer.from('Genève', 'latin1')]);
  expect(decodeText(bytes)).toBe('Zürich Genève');
  expect(detectEncoding(bytes).guessed).toBe(true);
});

test('uses the given encoding unless the file is marked', () => {
  expect(decodeText(Uint8Array.of(0xcc, 0xe8, 0xf0), { encoding: 'windows-1251' })).toBe('Мир');
  expect(decodeText(Buffer.from('\uFEFFМир'), { encoding: 'windows-1251' })).toBe('Мир');
});

test.each([
  [Buffer.from('PK\x03\x04'), 'f: this is a workbook'],
  [Buffer.from('\x7fELF\0\0\0\0'), 'f: this is not a text file'],
  [Uint8Array.of(0xff, 0xfe, 0, 0), 'f: UTF-32 is not read'],
  [utf16('\uFEFFa\nbc').subarray(0, -1), 'f:2: this is not valid utf-16le'],
])('names what it cannot read (%#)', (bytes, message) => {
  expect(() => decodeText(bytes, { fileName: 'f' })).toThrow(message);
});

test('refuses an unknown encoding', () => {
  expect(() => decodeText(Buffer.from(text), { encoding: 'runes' })).toThrow('unknown encoding "runes"');
});
