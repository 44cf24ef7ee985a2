import type { Match } from '@linkvet/openflow';
import { ETH_TYPE_TEST } from '../switch/ownership.ts';

/** What the inventory says of an indirect link, as far as probes and bursts need it. */
export interface Circuit {
  vlan?: number;
}

/** Matches the probes or bursts for one address. Behind a provider's second tag, a switch may not see their type. */
export function testFramesTo(ethDst: string, inPort: number, circuit: Circuit | undefined): Match {
  return circuit ? { inPort, ethDst } : { inPort, ethType: ETH_TYPE_TEST, ethDst };
}
