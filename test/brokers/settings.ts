import type { Settings } from './broker.js';

/** The text of a configuration file that has one setting on each line. */
export function settingLines(settings: Settings, separator: string): string {
  const lines = Object.entries(settings).map(([name, value]) => `${name}${separator}${value}\n`);
  return lines.join('');
}
