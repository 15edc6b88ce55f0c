import { ConfigurationError, type Database, FieldTypeError, type ValueObject } from '@kn/data';
import { type Awaitable, checkOptions, copyValue, isValueObject, type OptionRules, showValue } from '@kn/data/driver';
import { UnknownTemplateError } from './errors.js';
import { invalidId, isTemplateId, readId, splitId, writePayload } from './id/compact-id.js';
import { readPythonId } from './id/python-id.js';
import { Seal, type SigningKey } from './id/seal.js';
import {
  checkValues,
  type Fields,
  fieldsOfModel,
  type Model,
  type ModelFields,
  refuseStrangers,
} from './model/model.js';
import { checkTemplateDatabase, loadTemplate, saveTemplate } from './template/database-templates.js';
import { PromiseCache } from './template/promise-cache.js';
import {
  canonicalJson,
  contentId,
  type Metadata,
  type MetadataId,
  metadataOf,
  type PythonTemplate,
  type Template,
  templateOf,
} from './template/template.js';

export interface DynaStoreOptions<T extends object> {
  /** Every field, with its type and cardinality. */
  model?: Model<T>;
  /** In place of a model: the names of the high-cardinality fields. All others go into the template. */
  hcf?: readonly NoInfer<keyof T & string>[];
  /** Keeps the templates. Without it, a subclass must override `saveMetadata` and `loadMetadata`. */
  database?: Database;
  /** Signs ids, and refuses those it did not sign. Of several, the first signs and any verifies. */
  key?: SigningKey | readonly SigningKey[];
  /** How many templates are remembered. Defaults to 10,000. */
  cacheSize?: number;
}

const OPTIONS: OptionRules<DynaStoreOptions<object>> = {
  model: 'object',
  hcf: 'strings',
  database: 'any',
  key: 'any',
  cacheSize: 'count',
};

/**
 * Makes ids that carry an object: its high-cardinality fields in the id, the rest in a shared template.
 *
 * @example
 * const model = { userId: highCardinality('integer'), algorithm: lowCardinality('string') };
 * const store = new DynaStore({ model, database: await Database.open('app.db#templates') });
 * const id = await store.create({ userId: 213123, algorithm: 'algo-1' });
 * const { userId } = await store.parse(id);
 */
export class DynaStore<T extends object = ValueObject> {
  readonly #model: ModelFields | undefined;
  readonly #high: readonly string[];
  readonly #database: Database | undefined;
  readonly #seal: Seal;
  readonly #saved: PromiseCache<{ id: MetadataId; template: Template }>;
  readonly #loaded: PromiseCache<Template | PythonTemplate>;

  constructor(options: DynaStoreOptions<T> = {}) {
    checkOptions<DynaStoreOptions<T>>(options, OPTIONS, new.target.name);
    const { model, hcf = [], database, cacheSize = 10_000 } = options;
    if (model && options.hcf) throw new ConfigurationError('Give a DynaStore either a model or hcf, not both.');
    if (database !== undefined) checkTemplateDatabase(database);
    this.#model = model && fieldsOfModel(model);
    const marked = [...(this.#model ?? [])].flatMap(([name, field]) => (field.cardinality === 'high' ? [name] : []));
    this.#high = [...new Set([...hcf, ...marked])].sort();
    this.#database = database;
    this.#seal = new Seal(options);
    this.#saved = new PromiseCache(cacheSize);
    this.#loaded = new PromiseCache(cacheSize);
  }

  /** Gives `templateId-payload` once the template is saved. Equal objects give equal ids. */
  async create(fields: Fields<T>): Promise<string> {
    const values = copyValue(fields);
    if (!isValueObject(values)) throw new FieldTypeError(`create() takes a plain object, not ${showValue(values)}.`);
    if (this.#model) {
      refuseStrangers(this.#model, values);
      checkValues(this.#model, values, 'the new id');
    }
    const payload = writePayload(values, this.#high);
    const low = Object.fromEntries(Object.entries(values).filter(([name]) => !this.#high.includes(name)));
    const metadata = metadataOf(this.#high, low, this.#seal.signed);
    const { id, template } = await this.#saved.get(canonicalJson(metadata), () => this.#save(metadata));
    return this.#seal.close(template.digest, `${id}-${payload}`);
  }

  /** The object that an id was made from. Throws `InvalidIdError` if it is damaged, forged or unknown. */
  async parse(id: string): Promise<T> {
    const { templateId, payload } = splitId(id);
    const template = await this.#loaded.get(templateId, () => this.#load(templateId));
    if (this.#seal.signed && (template.origin === 'python' || !template.signed)) {
      throw invalidId(id, 'is not signed. If you trust it, parse it with a DynaStore that has no key');
    }
    const values =
      template.origin === 'python'
        ? readPythonId(id, payload, template.fields)
        : readId(id, payload, template, this.#seal);
    if (this.#model) checkValues(this.#model, values, `the id ${showValue(id)}`);
    return values as T;
  }

  /**
   * Stores a template for good and returns its id. `id` is derived from the content, so writers that keep it agree
   * on every id; one of your own works too. The same template may come again, also from another process.
   */
  saveMetadata(metadata: Metadata, id: MetadataId): Awaitable<MetadataId> {
    return saveTemplate(this.#requireDatabase('saveMetadata'), id, metadata).then(() => id);
  }

  /** The template that was saved under `id`, or null or undefined if there is none. */
  loadMetadata(id: MetadataId): Awaitable<Metadata | null | undefined> {
    return loadTemplate(this.#requireDatabase('loadMetadata'), id);
  }

  #requireDatabase(method: string): Database {
    if (this.#database) return this.#database;
    throw new ConfigurationError(
      `This DynaStore has nowhere to keep templates. Give it a database, override ${method}, or use InMemoryDynaStore.`,
    );
  }

  async #save(metadata: Metadata): Promise<{ id: MetadataId; template: Template }> {
    const proposed = contentId(metadata);
    const template = templateOf(proposed, metadata) as Template;
    const id: unknown = await this.saveMetadata(metadata, proposed);
    if (typeof id !== 'string' || !isTemplateId(id)) {
      throw new ConfigurationError(
        'saveMetadata must return the id of the template: 1 to 128 letters, digits or "-_.~", with no dot first.',
      );
    }
    this.#loaded.get(id, async () => template);
    return { id, template };
  }

  async #load(id: MetadataId): Promise<Template | PythonTemplate> {
    const stored = await this.loadMetadata(id);
    if (stored !== null && stored !== undefined) return templateOf(id, stored);
    throw new UnknownTemplateError(
      `There is no template ${showValue(id)}. The id is damaged, or was made by a store that keeps its templates elsewhere.`,
      { id },
    );
  }
}
