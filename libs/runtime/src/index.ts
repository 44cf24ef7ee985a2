export { runDeciders, shareOf, type DeciderOptions, type RunningDeciders } from './deciders.ts';
export { Follower, type Listener } from './follower.ts';
export { brokenBy, type Running } from './running.ts';
export { tidyBus } from './tidy.ts';
