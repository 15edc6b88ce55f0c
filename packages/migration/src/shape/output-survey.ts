import { type Field, SerializationError, type Value, type ValueObject } from '@kn/data';
import { type CollectionSchema, compareValues, FieldSurvey, MAX_FIELDS, tryFit, valueAt } from '@kn/data/driver';
import { followNames } from './columns.js';

class Output {
  readonly values = new FieldSurvey();
  count = 0;
  /** The source field of the same name, while it could hold every value. */
  namesake: Field | undefined;
  /** The source fields that have had the very same value in every record. */
  copies: readonly Field[] = [];
  readonly #source: ReadonlyMap<string, Field>;

  constructor(name: string, source: ReadonlyMap<string, Field>) {
    this.namesake = source.get(name);
    this.#source = source;
  }

  add(value: NonNullable<Value>, input: ValueObject): void {
    if (this.count++ === 0) this.copies = Object.keys(input).flatMap((name) => this.#source.get(name) ?? []);
    this.values.add(value);
    if (this.namesake && tryFit(value, this.namesake) === undefined) this.namesake = undefined;
    if (this.copies.length > 0)
      this.copies = this.copies.filter(({ name }) => compareValues(valueAt(input, [name]), value) === 0);
  }
}

/**
 * Finds the fields of what a transform made. A field that it passed on, under any name, keeps its declared type,
 * which its values alone could not tell: a date, a UUID and plain text look alike.
 */
export class OutputSurvey {
  readonly #source: CollectionSchema;
  readonly #inputs: ReadonlyMap<string, Field>;
  readonly #outputs = new Map<string, Output>();
  #count = 0;

  constructor(source: CollectionSchema) {
    this.#source = source;
    this.#inputs = new Map(source.layout === 'native' ? source.fields.map((field) => [field.name, field]) : []);
  }

  add(output: ValueObject, input: ValueObject): void {
    this.#count++;
    for (const [name, value] of Object.entries(output)) {
      const known = this.#outputs.get(name) ?? new Output(name, this.#inputs);
      if (this.#outputs.set(name, known).size > MAX_FIELDS) {
        throw new SerializationError(`The records have more than the limit of ${MAX_FIELDS} distinct fields.`);
      }
      if (value !== null) known.add(value, input);
    }
  }

  #ancestorOf({ namesake, copies, count }: Output, taken: ReadonlyMap<string, string>): Field | undefined {
    const renamed = count === 0 ? undefined : copies.find(({ name }) => !this.#outputs.has(name) && !taken.has(name));
    return namesake ?? renamed;
  }

  schema(): CollectionSchema {
    const source = this.#source;
    const native = { name: source.name, namespace: source.namespace, layout: 'native' } as const;
    if (this.#count === 0)
      return source.layout === 'native' ? source : { ...native, fields: [{ name: 'id', type: 'string' }], key: ['id'] };
    const names = new Map<string, string>();
    const fields = [...this.#outputs].map(([name, output]): Field => {
      const ancestor = this.#ancestorOf(output, names);
      const observed = output.values.field(name);
      if (!ancestor) return observed;
      names.set(ancestor.name, name);
      // Bounds that were observed of the old values say nothing of the new, and nor does an engine's own type.
      const changed = output.count > 0 && !output.copies.includes(ancestor);
      if (ancestor.inferred && (observed.type !== 'string' || ancestor.type === 'json')) return observed;
      const kept = ancestor.inferred
        ? { name, type: ancestor.type, inferred: true }
        : { ...ancestor, name, required: ancestor.required && output.count === this.#count };
      return changed && (ancestor.mixed || ancestor.type === 'json' || ancestor.native?.labels)
        ? observed
        : { ...kept, inferred: kept.inferred, generated: false };
    });
    if (source.layout === 'document') return { ...native, fields, key: ['id'] };
    for (const name of source.key) if (this.#outputs.has(name)) names.set(name, name);
    return { ...native, fields, ...followNames(source, names) };
  }
}
