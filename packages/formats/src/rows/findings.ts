import type { Field } from '@kn/data';
import type { CollectionSchema, Notes } from '@kn/data/driver';
import type { FileBatch, FileScanOptions, FormatReader } from '../format.js';
import { withoutUnique } from '../infer/uniqueness.js';

const unfilled = new WeakSet<Field>();

/** A field in which no value was found. It is called `string`, but gives way to any type that turns up. */
export function unfilledField(name: string): Field {
  const field: Field = { name, type: 'string', inferred: true };
  unfilled.add(field);
  return field;
}

export function isUnfilled(field: Field): boolean {
  return unfilled.has(field);
}

/** The file's fields, with the caller's in place of those that it has declared or asks for as text. */
export function fieldsToRead(found: readonly Field[], asked: readonly Field[]): readonly Field[] {
  const byName = new Map(asked.map((field) => [field.name, field]));
  const fields = found.map((field) => {
    const own = byName.get(field.name);
    return own && (!own.inferred || (own.type === 'string' && !own.mixed && !isUnfilled(own))) ? own : field;
  });
  return fields.length === asked.length && fields.every((field, at) => field === asked[at]) ? asked : fields;
}

/** What one reading of a whole file showed. */
export interface Findings {
  readonly schema: CollectionSchema;
  readonly warnings: readonly string[];
  readonly count: number | undefined;
}

/** The reader of a format that has to read everything to know its fields. It does that once. */
export abstract class SurveyingReader<T extends Findings> implements FormatReader {
  #findings: Promise<T> | undefined;
  #described: CollectionSchema | undefined;

  protected abstract examine(signal?: AbortSignal): Promise<T>;

  abstract scan(schema: CollectionSchema, options: FileScanOptions): AsyncIterable<FileBatch>;

  protected findings(signal?: AbortSignal): Promise<T> {
    this.#findings ??= this.examine(signal).catch((error: unknown) => {
      this.#findings = undefined;
      throw error;
    });
    return this.#findings;
  }

  /** Only `survey` says which fields are `unique`, since this schema also serves those who write. */
  async describe(signal?: AbortSignal): Promise<CollectionSchema> {
    const { schema } = await this.findings(signal);
    const marked = schema.fields.some(({ unique }) => unique);
    this.#described ??= marked ? { ...schema, fields: schema.fields.map(withoutUnique) } : schema;
    return this.#described;
  }

  async survey(schema: CollectionSchema, notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    const { schema: found, warnings } = await this.findings(signal);
    for (const warning of warnings) notes.warn(schema.name, warning);
    if (found.layout === 'document') return schema;
    const names = new Set(found.fields.map(({ name }) => name));
    const absent = schema.fields.filter((field) => !field.inferred && !names.has(field.name));
    return { ...schema, fields: [...fieldsToRead(found.fields, schema.fields), ...absent], open: false };
  }

  async estimate(): Promise<number | undefined> {
    return (await this.findings()).count;
  }
}
