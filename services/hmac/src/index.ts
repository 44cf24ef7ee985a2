import type { AnyDecider } from '@linkvet/decider';
import { DiscoveryFrames, type Keyring } from '@linkvet/token';
import { otherAgents } from './other-agents.ts';
import { rotation } from './rotation.ts';
import { tokens } from './tokens.ts';

export function hmacDeciders(keyring: Keyring): AnyDecider[] {
  const frames = new DiscoveryFrames(keyring);
  return [tokens(frames), otherAgents(frames), rotation];
}
