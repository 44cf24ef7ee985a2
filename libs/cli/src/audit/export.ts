import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { exportLog } from '@linkvet/audit';
import { loadSettings } from '@linkvet/config';
import { InputError, printable } from '@linkvet/text';
import type { Command } from 'commander';
import { counted, printResult, withProgress } from '../terminal/index.ts';
import { withLog } from './source.ts';

/** The file gets its name only when it is whole. */
async function writeWhole(file: string, text: AsyncIterable<string>): Promise<void> {
  const draft = `${file}.${process.pid}.partial`;
  const output = createWriteStream(draft, { flags: 'wx', flush: true });
  try {
    await (file.endsWith('.gz') ? pipeline(text, createGzip(), output) : pipeline(text, output));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall ? new InputError({ file, message: `cannot write it: ${message}` }) : error;
  }
}

export async function exportTo(command: Command, file = '-'): Promise<void> {
  const loaded = await loadSettings(command);
  if (file === '-') return withLog(command, loaded, (log) => pipeline(exportLog(log), process.stdout, { end: false }));
  // It may be the only copy of events that have since been pruned.
  if (existsSync(file)) throw new InputError({ file, message: 'the file exists: remove it, or name another' });
  const result = await withLog(command, loaded, async (log) => {
    await withProgress('Exporting', ({ update }) => writeWhole(file, exportLog(log, update)));
    const { position, hash: head } = log.head;
    return { file, events: position - (log.start?.position ?? 0), head, position };
  });
  printResult(command.opts(), result, ({ events }) => [`Wrote ${counted(events, 'event')} to ${printable(file)}.`]);
}
