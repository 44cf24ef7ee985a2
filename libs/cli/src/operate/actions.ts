import type { LinkActionResult, RotationResult, UnblockResult } from '@linkvet/api';
import { printable } from '@linkvet/text';
import type { Command } from 'commander';
import { Client, operatorName, pathPart } from '../client/client.ts';
import { printResult } from '../terminal/index.ts';
import { fetchLabels, type Label } from './labels.ts';

export type LinkAction = 'approve' | 'reject' | 'recheck';

async function act<Result>(
  command: Command,
  path: string,
  describe: (result: Result, label: Label) => string,
): Promise<void> {
  const { note, json } = command.opts<{ note?: string; json?: boolean }>();
  const client = await Client.open(command);
  // Fetched first, so that nothing can fail once the action is done.
  const label = await fetchLabels(client);
  const result = await client.post<Result>(path, { by: operatorName(), note });
  printResult({ json }, result, () => [printable(describe(result, label))]);
}

export function actOnLink(command: Command, action: LinkAction, name: string): Promise<void> {
  return act<LinkActionResult>(command, `/v1/links/${pathPart(name)}/${action}`, ({ applied, link }, label) => {
    const [ends, argument] = [`${label(link.a)} to ${label(link.b)}`, `${label(link.a)}-${label(link.b)}`];
    const follow = `Follow it with "linkvet links ${argument} --watch".`;
    if (!applied) return `Recorded, but ${ends} is still ${link.state}: the arbiter has yet to act. ${follow}`;
    if (action === 'approve') return `Approved ${ends}. It is in the topology.`;
    if (action === 'reject') return `Rejected ${ends}. It stays out of the topology until you approve or recheck it.`;
    return `Checking ${ends} again${link.state === 'verified' ? ', while it stays in service' : ''}. ${follow}`;
  });
}

export function unblock(command: Command, port: string): Promise<void> {
  return act<UnblockResult>(command, `/v1/blocks/${pathPart(port)}/unblock`, (result, label) =>
    result.applied
      ? `Unblocked ${label(result)}.`
      : `Recorded, but the switch has yet to confirm that ${label(result)} is unblocked.`,
  );
}

export function rotateKey(command: Command): Promise<void> {
  return act<RotationResult>(command, '/v1/keys/rotate', ({ applied, keyEpoch }) =>
    applied
      ? `Discovery frames are now signed with the key of epoch ${keyEpoch}.`
      : 'Recorded, but the hmac verifier has yet to change the key.',
  );
}
