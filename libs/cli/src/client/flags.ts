import { addSettingFlags, type FlagKey } from '@linkvet/config';
import type { Command } from 'commander';
import { addJsonFlag } from '../terminal/help.ts';

/** For a command that talks to a running system. */
export function addClientFlags(command: Command, moreSettings: readonly FlagKey[] = []): Command {
  return addSettingFlags(addJsonFlag(command), [...moreSettings, 'url', 'data']);
}

export function addWatchFlag(command: Command): Command {
  return command.option('--watch', 'Show it again whenever it changes, until interrupted');
}
