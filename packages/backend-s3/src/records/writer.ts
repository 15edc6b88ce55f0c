import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { type Field, FieldTypeError, KnError, SerializationError, UnsupportedError } from '@kn/data';
import {
  type Batch,
  type Change,
  duplicateKey,
  fieldNamed,
  idOfKey,
  type Key,
  keyReader,
  misfit,
  perFields,
  type Rejection,
  type Row,
  showValue,
  valueAt,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import { type Attributes, readInheritance } from '../bucket/attributes.js';
import { type Condition, MAX_KEY_BYTES, MAX_OBJECT_BYTES } from '../bucket/bucket.js';
import { untilWon } from '../bucket/races.js';
import { isForeign, STEM_FIELD } from './codecs.js';
import type { Objects, Stored } from './objects.js';

/** True if the row was written, and false if its key was taken. */
type Outcome = boolean | KnError;

let rowsNamed = 0;
const PROCESS_MARK = randomBytes(4).toString('hex');

/** Names for rows without a key, which list in the order of their making. */
function nextRowName(): string {
  const time = Math.floor(performance.timeOrigin + performance.now());
  return `${time.toString(36).padStart(9, '0')}-${PROCESS_MARK}-${(rowsNamed++).toString(36).padStart(8, '0')}`;
}

/** Writes the records of one generation of a folder, each by a request of its own. */
export class Writer {
  /** The fields of a table that rows with these fields leave as they are. Other tools' objects are replaced whole. */
  readonly #omittedBy: (fields: readonly Field[]) => Field[];
  /** Under an assumed key: the stored objects by id, so that a load reads them once. */
  #found: Map<string, string[]> | undefined;

  /** `staged` is what every object gets in a generation that is not yet in use, where none has attributes to keep. */
  constructor(
    private readonly objects: Objects,
    private readonly staged?: Attributes,
  ) {
    const { schema } = objects;
    this.#omittedBy = perFields((fields) =>
      isForeign(schema) ? [] : schema.fields.filter(({ name }) => !fieldNamed(fields, name)),
    );
  }

  /** Where a new record goes. Under an assumed key that is made from the key too, so two writers cannot both add it. */
  #placeFor(id: string): string | KnError {
    const { objects } = this;
    if (!objects.named) {
      return objects.keyOfStem(
        `key-${createHash('sha256')
          .update(idOfKey([...objects.schema.key, id]))
          .digest('hex')}`,
      );
    }
    const problem =
      objects.codec.stemsOf(id).length > 0
        ? `makes an object's key longer than S3's limit of ${MAX_KEY_BYTES} bytes`
        : 'has a "/", which would put it in another folder';
    return objects.keysOf(id)[0] ?? new FieldTypeError(`The id ${showValue(id)} ${problem}. Use another key.`, { id });
  }

  /** A row that lacks some fields takes them from `stored`. */
  async #put(
    key: string | KnError,
    fields: readonly Field[],
    row: Row,
    condition: Condition,
    stored?: Stored,
  ): Promise<Outcome> {
    if (KnError.is(key)) return key;
    const omitted = this.#omittedBy(fields);
    const required = stored ? undefined : omitted.find((field) => field.required);
    if (required) return misfit(null, required);
    const kept = omitted.map(({ name }) => valueAt(stored?.record, [name]));
    const body = Buffer.from(
      this.objects.codec.encode([...fields, ...omitted], [...fields.map((_, at) => row[at]), ...kept]),
    );
    if (body.length > MAX_OBJECT_BYTES)
      return new SerializationError('The record is larger than the limit of 64 MB. Store less in it.');
    const { bucket } = this.objects.folder;
    const replaces = !this.staged && condition !== 'absent';
    return bucket.put(
      key,
      body,
      condition,
      replaces ? (await readInheritance(bucket.requests, key))?.kept : this.staged,
    );
  }

  /** The name is kn's own, so an object that has it is this very row, from an earlier attempt. */
  async #putNamed(name: string, fields: readonly Field[], row: Row): Promise<Outcome> {
    return (await this.#put(this.objects.keyOfStem(name), fields, row, 'absent')) || true;
  }

  /** Reads one record and applies what `change` makes of it, unless it has changed in between. */
  #change(id: string, candidates: readonly string[], change: Change): Promise<Outcome> {
    const { objects } = this;
    const place = candidates[0] ?? this.#placeFor(id);
    return untilWon(`the record ${showValue(id)}`, async () => {
      const stored = KnError.is(place) ? undefined : await objects.read(place);
      const next = change(stored && objects.batchOf([stored]));
      if (next === 'keep') return true;
      if (next === 'delete')
        return !stored || (await objects.folder.bucket.deleteIf(stored.key, stored.etag)) || undefined;
      return (await this.#put(place, next.fields, next.rows[0] as Row, stored ?? 'absent', stored)) || undefined;
    });
  }

  async #writeKeyed(id: string, fields: readonly Field[], row: Row, mode: WriteMode): Promise<Outcome> {
    const found = this.#found?.get(id) ?? [];
    if (mode !== 'upsert') return found.length === 0 && this.#put(this.#placeFor(id), fields, row, 'absent');
    if (this.#omittedBy(fields).length > 0) return this.#change(id, found, () => ({ fields, rows: [row] }));
    return this.#put(found[0] ?? this.#placeFor(id), fields, row, undefined);
  }

  /** Plain objects are named by a row's `_key`, else by its `id`, and otherwise at random. */
  #keyFields(fields: readonly Field[], mode: WriteMode): readonly string[] {
    const { schema } = this.objects;
    if (!isForeign(schema) || schema.layout === 'document' || fieldNamed(fields, STEM_FIELD)) return schema.key;
    if (fieldNamed(fields, 'id')) return ['id'];
    if (mode === 'insert') return [];
    throw new UnsupportedError(
      `Cannot ${mode} into "${schema.name}": the rows have no ${STEM_FIELD} or id. Rename their key to ${STEM_FIELD}.`,
    );
  }

  /** `nameAt` names rows that have no key, so that one which is written again takes its own place. */
  async write({ fields, rows }: Batch, mode: WriteMode, nameAt?: (position: number) => string): Promise<WriteResult> {
    const { objects } = this;
    const names = this.#keyFields(fields, mode);
    const madeUp = objects.named && names !== objects.schema.key;
    const ids = rows.map(keyReader(fields, names)).map((key) => {
      if (key.length > 0 && !key.includes(null)) return idOfKey(key);
      return madeUp && !nameAt ? randomUUID() : undefined;
    });
    if (!objects.named && names.length > 0) this.#found ??= await objects.search();
    const outcomes = await objects.folder.bucket.requests.map(rows, (row, at) => {
      const id = ids[at];
      return id === undefined
        ? this.#putNamed(nameAt?.(at) ?? nextRowName(), fields, row)
        : this.#writeKeyed(id, fields, row, mode);
    });
    const rejected = outcomes.flatMap((outcome, position): Rejection[] => {
      if (outcome === true || (outcome === false && mode === 'skip')) return [];
      return [{ position, error: outcome || duplicateKey(ids[position] ?? '') }];
    });
    const skipped = outcomes.filter((outcome) => outcome !== true).length - rejected.length;
    return { skipped, rejected, keys: madeUp ? ids.map((id, at) => [id ?? nameAt?.(at) ?? null]) : undefined };
  }

  async modify(key: Key, change: Change): Promise<void> {
    const [candidates = []] = await this.objects.locate([key]);
    const outcome = await this.#change(idOfKey(key), candidates, change);
    if (KnError.is(outcome)) throw outcome;
  }

  async delete(keys: readonly Key[]): Promise<number> {
    const { bucket } = this.objects.folder;
    const candidates = (await this.objects.locate(keys)).flat();
    // S3 reports a delete as done whether or not the object existed.
    const heads = await bucket.requests.map(candidates, (key) => bucket.head(key));
    const existing = candidates.filter((_, at) => heads[at]);
    await bucket.delete(existing);
    return existing.length;
  }
}
