import type { WizardSpec } from '../config/wizard-spec.js';

/** What is known about the whole wizard while one flow is checked, and where to put what is found. */
export interface Findings {
  readonly errors: string[];
  readonly warnings: string[];
  readonly subflows: ReadonlyMap<string, WizardSpec>;
  readonly banks: ReadonlySet<string>;
}

export function duplicatesIn(names: readonly string[]): string[] {
  const seen = new Set<string>();
  return [...new Set(names.filter((name) => seen.size === seen.add(name).size))];
}
