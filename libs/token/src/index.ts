export { DiscoveryFrames, type Opened } from './discovery-frames.ts';
export { Keyring } from './keyring.ts';
export { TOKEN_LIFETIME_MS, type Claims } from './token.ts';
