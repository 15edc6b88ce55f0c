import { isDeepStrictEqual } from 'node:util';
import { ArtifactBank, MemoryBank } from '@kn/artifacts';
import { KnError } from '@kn/data';
import { banksOf, type WizardSpec } from '../config/wizard-spec.js';

/** Makes each bank once, since the banks know their own rules best. */
export function checkBanks(specs: readonly WizardSpec[], errors: string[]): void {
  const attempt = (make: () => unknown): void => {
    try {
      make();
    } catch (error) {
      if (!KnError.is(error)) throw error;
      errors.push(error.message);
    }
  };
  const shared = banksOf(specs);
  for (const { settings: { banks = {}, artifact } = {} } of specs) {
    for (const [name, config] of [banks, artifact?.sections ?? {}].flatMap(Object.entries)) {
      if (!isDeepStrictEqual(config, shared.get(name)))
        errors.push(`The bank '${name}' is declared in two different ways`);
    }
    for (const [name, config] of Object.entries(banks)) attempt(() => new MemoryBank(name, config));
    if (artifact) attempt(() => ArtifactBank.fromConfig(artifact));
  }
}
