export { formatAddress, type Address } from './address.ts';
export { controllersOf, formatController, type ControllerAddress, type GuardedControllers } from './controllers.ts';
export { addSettingFlags } from './flags.ts';
export { defaultSettings, loadSettings, type LoadedSettings } from './load.ts';
export { FLAG_KEYS, variableOf, type FlagKey, type SettingKey, type Settings } from './table.ts';
export type { Source } from './written.ts';
