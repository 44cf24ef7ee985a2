export { abilitiesSchema, type Abilities, type PortLimit } from './catalogue/abilities.ts';
export type { Facts, FactsFor, Period, Probed } from './catalogue/cases.ts';
export { MAX_BOUNCES, MAX_TRAINS } from './catalogue/commands.ts';
export { CONTROLLER_STATUSES, type ControllerStatus } from './catalogue/controllers.ts';
export type { CatalogueEntry } from './catalogue/entry.ts';
export { LINK_STATES, PROVENANCES, reasonSchema, verdictSchema } from './catalogue/judgements.ts';
export type { Earned, Exposure, LinkState, Provenance, Reason, Verdict } from './catalogue/judgements.ts';
export type {
  OutrankingRule,
  PortReport,
  PortStatus,
  PortTraffic,
  ProbeRun,
  TimedRun,
  Train,
} from './catalogue/observations.ts';
export { MAX_VLAN, plannedLinkSchema, type PlannedEnd, type PlannedLink } from './catalogue/operations.ts';
export { ROLES, tokenNameSchema, type Role } from './catalogue/operations.ts';
export * from './event.ts';
export * from './identity.ts';
export * from './inventory-events.ts';
export * from './names.ts';
export * from './partitions.ts';
export * from './policy.ts';
export * from './ports.ts';
export * from './rules.ts';
export * from './traffic.ts';
export * from './validate.ts';
