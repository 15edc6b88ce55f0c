import { artifactTransforms, type BankConfig, type WizardTransform } from '@kn/artifacts';
import type { CheckedWizard } from '../checks/check-wizard.js';
import { Condition } from '../conditions/condition.js';
import type { MergeFilter } from '../config/settings.js';
import { banksOf } from '../config/wizard-spec.js';
import { Template } from '../templates/template.js';
import { type Flow, flowOf } from './flow.js';

/** Keys that hold for one turn in every wizard. */
const ALWAYS_EPHEMERAL = ['_message', '_intent', '_corpus'];

export interface WizardCode {
  readonly transforms?: Readonly<Record<string, WizardTransform>>;
  readonly mergeFilters?: Readonly<Record<string, MergeFilter>>;
}

function cached<T>(cache: Map<string, T>, source: string, make: () => T): T {
  const made = cache.get(source) ?? make();
  cache.set(source, made);
  return made;
}

/** A checked wizard with the code that it names. It is shared by all conversations, and holds the state of none. */
export class Wizard {
  readonly name: string;
  readonly main: Flow;
  readonly flows: ReadonlyMap<string | null, Flow>;
  readonly banks: ReadonlyMap<string, BankConfig>;
  readonly ephemeralKeys: ReadonlySet<string>;
  readonly transforms: ReadonlyMap<string, WizardTransform>;
  readonly mergeFilters: ReadonlyMap<string, MergeFilter>;
  readonly #conditions = new Map<string, Condition>();
  readonly #templates = new Map<string, Template>();

  constructor({ spec, subflows }: CheckedWizard, code: WizardCode) {
    this.name = spec.name;
    this.main = flowOf(null, spec, undefined);
    const flows = [this.main, ...[...subflows].map(([network, subflow]) => flowOf(network, subflow, spec.settings))];
    this.flows = new Map(flows.map((flow) => [flow.network, flow]));
    this.banks = banksOf([spec, ...subflows.values()]);
    this.ephemeralKeys = new Set([
      ...ALWAYS_EPHEMERAL,
      ...flows.flatMap(({ settings }) => settings.ephemeralKeys ?? []),
    ]);
    this.transforms = new Map(Object.entries({ ...artifactTransforms, ...code.transforms }));
    this.mergeFilters = new Map(Object.entries(code.mergeFilters ?? {}));
  }

  condition(source: string): Condition {
    return cached(this.#conditions, source, () => new Condition(source));
  }

  /** Only text from the config may come here. */
  template(source: string): Template {
    return cached(this.#templates, source, () => new Template(source, 'A template'));
  }
}
