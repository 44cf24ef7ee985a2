import { loadSettings, type LoadedSettings } from '@linkvet/config';
import { readAddresses, type Addresses } from '@linkvet/local-stack';
import { InputError } from '@linkvet/text';
import type { Command } from 'commander';
import { Client } from '../client/client.ts';
import { locate } from '../client/locate.ts';
import { counted, formatTable, printResult } from '../terminal/index.ts';
import { Unavailable } from '../unavailable.ts';
import { failure, warning, type Finding } from './finding.ts';
import { checkMachine } from './machine.ts';
import { checkSystem } from './system.ts';

const TONES = { ok: 'good', warning: 'warning', failure: 'bad' } as const;

async function checkRunning(loaded: LoadedSettings, addresses?: Addresses): Promise<Finding[]> {
  try {
    return await checkSystem(new Client(await locate(loaded)), addresses?.openflow);
  } catch (error) {
    if (error instanceof InputError || error instanceof Unavailable) return [failure('linkvet', error.message)];
    throw error;
  }
}

async function examine(loaded: LoadedSettings): Promise<Finding[]> {
  const { settings } = loaded;
  if (settings.url) return checkRunning(loaded);
  // If the folder cannot be read, its own check says why.
  const addresses = await readAddresses(settings.data).catch(() => undefined);
  const machine = await checkMachine(settings, addresses !== undefined);
  if (addresses) return [...machine, ...(await checkRunning(loaded, addresses))];
  return [
    ...machine,
    warning('linkvet', 'Not running on this data folder, so no switch was checked: start "linkvet up"'),
  ];
}

export async function runDoctor(command: Command): Promise<void> {
  const findings = await examine(await loadSettings(command));
  const count = (outcome: Finding['outcome']): number => findings.filter((each) => each.outcome === outcome).length;
  const healthy = count('failure') === 0;
  printResult(command.opts(), { healthy, findings }, () => [
    ...formatTable<Finding>(
      [
        { title: 'result', cell: ({ outcome }) => outcome, tone: ({ outcome }) => TONES[outcome] },
        { title: 'check', cell: ({ subject }) => subject },
        { title: 'detail', cell: ({ message }) => message },
      ],
      findings,
    ),
    '',
    `${counted(count('failure'), 'failure')}, ${counted(count('warning'), 'warning')}`,
  ]);
  if (!healthy) process.exitCode = 1;
}
