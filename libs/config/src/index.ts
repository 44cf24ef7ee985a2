export { formatAddress, type Address } from './address.ts';
export { findConflicts } from './conflicts.ts';
export { controllersOf, formatController, type ControllerAddress, type GuardedControllers } from './controllers.ts';
export { addSettingFlags } from './flags.ts';
export { changedSettings, defaultSettings, loadSettings, type LoadedSettings } from './load.ts';
export { FLAG_KEYS, nameOf, variableOf, type FlagKey, type SettingKey, type Settings } from './table.ts';
export type { Source } from './written.ts';
