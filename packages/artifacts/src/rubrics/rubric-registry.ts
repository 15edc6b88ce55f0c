import { ConfigurationError, type Database } from '@kn/data';
import { compareText, compareValues, showValue } from '@kn/data/driver';
import { type Field, listOf, mapOf, object, text, word } from '../forms/fields.js';
import { digestOf } from '../forms/ids.js';
import { readShape } from '../forms/shape.js';
import { plainOf } from '../forms/spelling.js';
import { collect, database, Shelf } from '../storage/shelf.js';
import { refuseRepeats } from './criterion.js';
import { Rubric, type RubricOptions } from './rubric.js';

/** A list of rubrics, or an object that has them under their ids. */
export const rubricList: Field<Rubric[]> = (value, where) => {
  const named = mapOf((config, at, id) => Rubric.fromConfig({ id, ...object(config, at) }));
  const rubrics = Array.isArray(value)
    ? listOf((config, at) => Rubric.fromConfig(object(config, at)))(value, where)
    : [...named(value, where).values()];
  refuseRepeats(rubrics, 'Two rubrics');
  return rubrics;
};

const same = (a: Rubric, b: Rubric): boolean => compareValues(plainOf(a), plainOf(b)) === 0;

/** Keeps every version of each rubric in a database, which an `ArtifactRegistry` may share. */
export class RubricRegistry {
  readonly #current: Shelf<Rubric>;
  readonly #versions: Shelf<Rubric>;

  constructor(db: Database) {
    database(db, 'The database of a RubricRegistry');
    this.#current = new Shelf(db, 'kn.rubric', 'rubric:', Rubric.fromConfig);
    this.#versions = new Shelf(db, 'kn.rubric-version', 'rubric-version:', Rubric.fromConfig);
  }

  /** Registers `config.rubrics`: a list, or an object by id. It is safe to call at every start. */
  static async fromConfig(config: object, options: { db: Database }): Promise<RubricRegistry> {
    const { rubrics } = readShape(config, { rubrics: rubricList }, 'the config of RubricRegistry');
    const registry = new RubricRegistry(readShape(options, { db: database }, 'the options of fromConfig').db);
    for (const rubric of rubrics) await registry.register(rubric);
    return registry;
  }

  /**
   * Makes this the rubric that reviews use. Registering it again changes nothing. Evaluations cite a version, so a
   * different rubric under a version that is taken is refused.
   */
  async register(given: Rubric | RubricOptions): Promise<Rubric> {
    const rubric = new Rubric(given);
    const { id, version } = rubric;
    const current = await this.get(id);
    if (current && same(current, rubric)) return rubric;
    await this.#versions.modify(digestOf(id, version), (stored) => {
      if (!stored) return rubric;
      if (same(stored, rubric)) return undefined;
      throw new ConfigurationError(
        `Version ${showValue(version)} of the rubric ${showValue(id)} is already stored, and differs from this one. Give the changed rubric a new "version".`,
      );
    });
    await this.#current.modify(digestOf(id), () => rubric);
    return rubric;
  }

  /** The version that was registered last, or null. */
  async get(id: string): Promise<Rubric | null> {
    return this.#current.read(digestOf(word(id, "A rubric's id")));
  }

  async getVersion(id: string, version: string): Promise<Rubric | null> {
    return this.#versions.read(digestOf(word(id, "A rubric's id"), word(version, "A rubric's version")));
  }

  /** The current version of each, by id. */
  async list(): Promise<Rubric[]> {
    return (await collect(this.#current.stream(this.#current.query))).sort((a, b) => compareText(a.id, b.id));
  }

  async getForTarget(targetType: string): Promise<Rubric[]> {
    text(targetType, 'The target type');
    return (await this.list()).filter((rubric) => rubric.targetType === targetType);
  }

  /** Takes it out of use, and returns whether it was in use. `getVersion` still gives what evaluations cite. */
  async delete(id: string): Promise<boolean> {
    let found = false;
    await this.#current.modify(digestOf(word(id, "A rubric's id")), (current) => {
      found = current !== null;
      return null;
    });
    return found;
  }
}
