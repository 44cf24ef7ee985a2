export { runDeciders, shareOf, type DeciderOptions, type RunningDeciders } from './deciders.ts';
export { Follower, type Listener } from './follower.ts';
export { brokenBy, type Running } from './running.ts';
export { trimBus } from './trim-bus.ts';
export { /** @deprecated Use `trimBus`. */ trimBus as tidyBus } from './trim-bus.ts';
