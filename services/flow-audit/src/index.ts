export { linkAudit } from './link-audit.ts';
export { switchAudit } from './switch-audit.ts';
