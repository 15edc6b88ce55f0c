import { ConfigurationError, RecordValidationError, type Value, type ValueObject } from '@kn/data';
import { cloneValue, showValue, suggest, toTaggedJson } from '@kn/data/driver';
import { ArtifactError } from '../errors.js';
import {
  anything,
  extras,
  flag,
  listOf,
  mapOf,
  object,
  optional,
  service,
  storable,
  text,
  values,
  word,
} from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import { FORMAT, fromJson } from '../forms/stored-form.js';
import { load, locks, MemoryBank } from './memory-bank.js';

export interface ArtifactBankOptions {
  name: string;
  /** The scalar fields. Of a definition, only `required` has an effect; the rest is kept for you. */
  fieldDefs?: Readonly<Record<string, { required?: boolean; [key: string]: unknown }>>;
  sections?: Readonly<Record<string, MemoryBank>>;
  /** Your own notes on each section, which are kept in `toJSON()`. */
  sectionConfigs?: Readonly<Record<string, object>>;
}

const OPTIONS = {
  name: word,
  fieldDefs: mapOf(extras),
  sections: mapOf(service<MemoryBank>('a MemoryBank', 'undoToCheckpoint')),
  sectionConfigs: extras,
};

/** Scalar fields and `MemoryBank` sections that compile into one piece of content. */
export class ArtifactBank {
  readonly name: string;
  readonly #definitions: Map<string, ValueObject>;
  readonly #sections: Map<string, MemoryBank>;
  readonly #sectionConfigs: ValueObject;
  readonly #values = new Map<string, Value>();
  #finalized = false;

  constructor(options: ArtifactBankOptions) {
    const { name, fieldDefs, sections, sectionConfigs } = readShape(options, OPTIONS, 'the options of ArtifactBank');
    this.name = name;
    this.#definitions = fieldDefs;
    this.#sections = sections;
    this.#sectionConfigs = sectionConfigs;
    for (const key of [...fieldDefs.keys(), ...sections.keys()]) {
      optional(flag)(fieldDefs.get(key)?.required, `"required" of the field ${showValue(key)}`);
      if (!key.startsWith('_') && !(fieldDefs.has(key) && sections.has(key))) continue;
      const problem = key.startsWith('_') ? 'starts with _, which is reserved' : 'is both a field and a section';
      throw new ConfigurationError(`${showValue(key)} in the artifact ${showValue(name)} ${problem}. Rename it.`);
    }
    for (const bank of sections.values()) {
      const other = locks.get(bank);
      locks.set(bank, () => this.#closed ?? other?.());
    }
  }

  /** From `{ name, fields, sections }`, where each section is the config of a `MemoryBank`. Keys may be snake_case. */
  static fromConfig(config: object): ArtifactBank {
    const sections = mapOf((given, where, name) => new MemoryBank(name, object(given ?? {}, where)));
    const read = readShape(config, { name: word, fields: extras, sections }, 'the config of ArtifactBank');
    const fieldDefs = read.fields as ArtifactBankOptions['fieldDefs'];
    return new ArtifactBank({ name: read.name, fieldDefs, sections: Object.fromEntries(read.sections) });
  }

  static fromJSON(json: unknown): ArtifactBank {
    return fromJson('kn.artifact-bank', json, 'The artifact bank', (stored) => {
      const shape = { ...OPTIONS, sections: mapOf(MemoryBank.fromJSON), fields: mapOf(storable), finalized: flag };
      const { fields, finalized, ...options } = readShape(stored, shape, 'it');
      const bank = new ArtifactBank(options as unknown as ArtifactBankOptions);
      for (const [name, value] of fields) bank.setField(name, value);
      bank.#finalized = finalized;
      return bank;
    });
  }

  get #closed(): string | undefined {
    return this.#finalized ? `the artifact ${showValue(this.name)} is finalized. Call unfinalize() first` : undefined;
  }

  #checkOpen(): void {
    if (this.#closed) throw new ArtifactError(`Nothing can be changed: ${this.#closed}.`);
  }

  #unknown(name: string, what: string, known: Iterable<string>): ConfigurationError {
    const hint = suggest(String(name), known);
    return new ConfigurationError(`The artifact ${showValue(this.name)} has no ${what} ${showValue(name)}. ${hint}`);
  }

  get isFinalized(): boolean {
    return this.#finalized;
  }

  /** A copy of every field; null where one is not set. */
  get fields(): ValueObject {
    return Object.fromEntries([...this.#definitions.keys()].map((name) => [name, this.field(name)]));
  }

  get sections(): Record<string, MemoryBank> {
    return Object.fromEntries(this.#sections);
  }

  /** Null if it is not set, or unknown. */
  field(name: string): Value {
    return cloneValue(this.#values.get(name) ?? null);
  }

  setField(name: string, value: unknown): void {
    this.#checkOpen();
    if (!this.#definitions.has(name)) throw this.#unknown(name, 'field', this.#definitions.keys());
    this.#values.set(name, storable(value ?? null, `The field ${showValue(name)}`));
  }

  clearFields(): void {
    this.#checkOpen();
    this.#values.clear();
  }

  /** An unknown name gives a bank that reads as empty and refuses changes. */
  section(name: string): MemoryBank {
    return this.#sections.get(name) ?? MemoryBank.empty(name);
  }

  /** The fields and each section's data, with `_artifact_name` and `_compiled_at` (seconds since 1970). */
  compile(): ValueObject {
    const lists = [...this.#sections].map(([name, bank]) => [name, bank.all().map((record) => record.data)]);
    return { _artifact_name: this.name, _compiled_at: Date.now() / 1000, ...this.fields, ...Object.fromEntries(lists) };
  }

  /** One sentence for each required field that is not set, and for each section that is empty. */
  validate(): string[] {
    const unset = [...this.#definitions].filter(([name, { required }]) => required && (this.field(name) ?? '') === '');
    const empty = [...this.#sections].filter(([, bank]) => bank.count() === 0);
    return [
      ...unset.map(([name]) => `Required field '${name}' is not set.`),
      ...empty.map(([name]) => `Section '${name}' has no records.`),
    ];
  }

  /** Validates, compiles, and closes the fields and sections to changes. */
  finalize(): ValueObject {
    const problems = this.validate();
    if (problems.length > 0) {
      throw new RecordValidationError(
        `The artifact ${showValue(this.name)} cannot be finalized. ${problems.join(' ')}`,
      );
    }
    this.#finalized = true;
    return this.compile();
  }

  unfinalize(): void {
    this.#finalized = false;
  }

  /** Sets the fields that `compiled` has values for, and adds its records. If any part is refused, nothing changes. */
  populateFromCompiled(compiled: object, options: { sourceStage?: string } = {}): void {
    this.#populate(compiled, options, false);
  }

  /** `populateFromCompiled` in place of everything that is there. */
  replaceFromCompiled(compiled: object, options: { sourceStage?: string } = {}): void {
    this.#populate(compiled, options, true);
  }

  #populate(compiled: object, options: object, replace: boolean): void {
    this.#checkOpen();
    const { sourceStage } = readShape(options, { sourceStage: optional(text, '') }, 'the options of an import');
    const given = new Map(Object.entries(values(compiled, 'The compiled artifact')));
    const known = [...this.#definitions.keys(), ...this.#sections.keys()];
    const stray = [...given.keys()].find((key) => !key.startsWith('_') && !known.includes(key));
    if (stray !== undefined) throw this.#unknown(stray, 'field or section', known);
    for (const trial of [true, false]) {
      for (const [name, bank] of this.#sections) {
        load(bank, listOf(anything)(given.get(name), `The section ${showValue(name)}`), {
          sourceStage,
          replace,
          trial,
        });
      }
    }
    if (replace) this.#values.clear();
    for (const name of this.#definitions.keys())
      if ((given.get(name) ?? null) !== null) this.setField(name, given.get(name));
  }

  /** Its whole state, as plain JSON. */
  toJSON(): ValueObject {
    return toTaggedJson({
      kind: 'kn.artifact-bank',
      format: FORMAT,
      name: this.name,
      fieldDefs: Object.fromEntries(this.#definitions),
      fields: this.fields,
      sections: Object.fromEntries([...this.#sections].map(([name, bank]) => [name, bank.toJSON()])),
      sectionConfigs: this.#sectionConfigs,
      finalized: this.#finalized,
    });
  }
}
