export { consultInventory, knownLinks } from './known-links.ts';
