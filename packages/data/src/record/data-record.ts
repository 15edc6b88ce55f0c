import { SerializationError } from '../errors/errors.js';
import { checkOptions } from '../errors/options.js';
import { checkFormat } from '../layout/format-version.js';
import { copyValue } from '../values/copy.js';
import { applyTags, toTaggedJson } from '../values/type-tags.js';
import { isValueObject, type Value, type ValueObject, valueAt } from '../values/value.js';
import { type Path, segmentsOf, setAt } from './path.js';

export interface RecordOptions {
  id?: string;
  metadata?: ValueObject;
}

const RECORD_FORMAT = 1;

type VersionSource = string | (() => string) | undefined;

let stamp: (record: DataRecord<object>, version: VersionSource) => void;

/**
 * Data with its id and metadata. A record is its holder's own copy: changing it changes nothing stored.
 *
 * @example
 * const record = new DataRecord({ name: 'Ada' }, { id: 'u1', metadata: { source: 'import' } });
 * record.setValue('address.city', 'London');
 */
export class DataRecord<T extends object = ValueObject> {
  /** Empty until the record is stored, and in a collection that has no key. */
  id: string;
  data: T;
  metadata: ValueObject;
  #version: VersionSource;

  static {
    stamp = (record, version) => {
      record.#version = version;
    };
  }

  constructor(data: T = {} as T, options?: RecordOptions) {
    if (options) checkOptions(options, { id: 'string', metadata: 'object' }, 'DataRecord');
    this.id = options?.id ?? '';
    this.data = data;
    this.metadata = options?.metadata ?? {};
  }

  /** An opaque token for the stored state that was read, to pass as `expectedVersion`. Undefined if it was not read. */
  get version(): string | undefined {
    if (typeof this.#version === 'function') this.#version = this.#version();
    return this.#version;
  }

  /** The value at a path in `data`, or `fallback` if there is none. A stored null is a value. */
  getValue<K extends keyof T & string>(path: K): T[K];
  getValue(path: Path): Value | undefined;
  getValue(path: Path, fallback: Value): Value;
  getValue(path: Path, fallback?: Value): unknown {
    const value = valueAt(this.data as ValueObject, segmentsOf(path));
    return value === undefined ? fallback : value;
  }

  setValue(path: Path, value: Value): this {
    setAt(this.data as ValueObject, segmentsOf(path), value);
    return this;
  }

  hasField(path: Path): boolean {
    return this.getValue(path) !== undefined;
  }

  /** Returns whether the field was there. */
  removeField(path: Path): boolean {
    const segments = segmentsOf(path);
    const key = segments.pop() as string;
    const parent = valueAt(this.data as ValueObject, segments);
    return isValueObject(parent) && Object.hasOwn(parent, key) && delete parent[key];
  }

  fieldNames(): string[] {
    return Object.keys(this.data);
  }

  /** A deep copy. */
  copy(): DataRecord<T> {
    return storedRecord(this.id, copyValue(this.data) as T, copyValue(this.metadata) as ValueObject, this.#version);
  }

  /** `{ format, id, data, metadata }`. Values that JSON lacks become text, and `types` lets `fromJSON` restore them. */
  toJSON(): ValueObject {
    return toTaggedJson({
      format: RECORD_FORMAT,
      id: this.id,
      data: copyValue(this.data),
      metadata: copyValue(this.metadata),
    });
  }

  static fromJSON<T extends object = ValueObject>(json: unknown): DataRecord<T> {
    const copy = copyValue(json);
    const {
      format = RECORD_FORMAT,
      id = '',
      data,
      metadata = {},
      types,
    } = isValueObject(copy) ? copy : ({} as ValueObject);
    checkFormat(format, RECORD_FORMAT, 'The record');
    if (typeof id !== 'string' || !isValueObject(data) || !isValueObject(metadata)) {
      throw new SerializationError('DataRecord.fromJSON takes what toJSON gives: { id, data, metadata }.');
    }
    applyTags({ data, metadata }, types);
    return storedRecord(id, data as T, metadata, undefined);
  }
}

/** A record as a read gives it. A version that is costly to work out can be given as a function. */
export function storedRecord<T extends object>(
  id: string,
  data: T,
  metadata: ValueObject,
  version: VersionSource,
): DataRecord<T> {
  const record = new DataRecord(data);
  record.id = id;
  record.metadata = metadata;
  stamp(record, version);
  return record;
}
