import { InputError } from '@linkvet/text';
import type { Command } from 'commander';
import { Client } from '../client/client.ts';
import { printJson } from '../terminal/index.ts';

const JSON_PATHS = {
  ryu: '/v1.0/topology/links',
  'ryu-switches': '/v1.0/topology/switches',
  onos: '/v1/topology/onos',
};

export async function printTopology(command: Command): Promise<void> {
  const { json, format = json ? 'ryu' : 'dot' } = command.opts<{
    json?: boolean;
    format?: keyof typeof JSON_PATHS | 'dot';
  }>();
  if (json && format === 'dot') throw new InputError('--format dot is not JSON: drop --json');
  const client = await Client.open(command);
  if (format === 'dot') process.stdout.write(await client.text('/v1/topology/dot'));
  else printJson(await client.get(JSON_PATHS[format]));
}
