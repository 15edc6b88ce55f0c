import type { Field } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  DEFAULT_SCAN,
  duplicateKey,
  type EncodedBatch,
  idOfKey,
  keyReader,
  perFields,
  type Rejection,
  type Row,
  Sorter,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import type { FileBatch, FormatWriter } from '../format.js';
import { fieldsToRead } from '../rows/findings.js';
import { reshaper, widened } from '../rows/reshape.js';
import { KeyIndex } from './key-index.js';
import { type FileTarget, openWriter } from './open-writer.js';
import { mergeUpserts, repeatedKey } from './upserts.js';

export interface FileLoadRequest extends FileTarget {
  /** What `adaptSchema` gave, or with `stored`, what that described, maybe with an assumed key. */
  readonly schema: CollectionSchema;
  /** What happens to a row whose key is taken. Defaults to `insert`. */
  readonly mode?: WriteMode;
  /** No two of the new rows share a key. */
  readonly distinct?: boolean;
}

/** The place of a key that several stored rows have. Real places start at 1. */
const REPEATED = 0;

/**
 * Writes a whole file in bounded memory: the stored rows, if any, and new ones inserted, upserted or skipped by
 * key. It serves as a move's `Sink`. After `finish`, the byte sink has the complete file.
 *
 * @example
 * const load = new FileLoad({ sink, kind: { format: 'csv', gzip: false }, schema });
 * for await (const batch of batches) await load.write(batch);
 * await load.finish();
 */
export class FileLoad {
  readonly #request: FileLoadRequest;
  readonly #index: KeyIndex | undefined;
  /** Upserted rows wait here, each behind its place in the file, since a later one may replace them. */
  readonly #waiting: Sorter | undefined;
  #writer: Required<FormatWriter> | undefined;
  #fields: readonly Field[] = [];
  #incoming: readonly Field[] = [];
  readonly #reshaperFor = perFields((given) => reshaper(given, this.#fields));
  #copied = false;
  #places = 0;

  constructor(request: FileLoadRequest) {
    const { schema, stored, distinct, mode } = request;
    this.#request = request;
    this.#index = schema.key.length > 0 && (stored || !distinct) ? new KeyIndex() : undefined;
    if (this.#index && mode === 'upsert') this.#waiting = new Sorter((a, b) => (a[0] as number) - (b[0] as number));
  }

  /** The file's fields are settled by the first batch, which may bring new ones. */
  async #open(incoming: readonly Field[]): Promise<Required<FormatWriter>> {
    if (this.#writer) return this.#writer;
    const { schema, stored } = this.#request;
    const found = stored ? fieldsToRead((await stored.describe()).fields, schema.fields) : schema.fields;
    this.#incoming = incoming;
    this.#fields = schema.layout === 'document' ? schema.fields : widened(widened(found, schema.fields), incoming);
    this.#writer = await openWriter(this.#request, { ...schema, fields: this.#fields });
    return this.#writer;
  }

  /** A stored row that cannot be read stops the load, since writing on would lose it. */
  async *#storedBatches(): AsyncGenerator<FileBatch> {
    const { stored, schema } = this.#request;
    if (!stored) return;
    for await (const batch of stored.scan(schema, { ...DEFAULT_SCAN, originals: true }))
      yield { ...batch, fields: this.#fields };
  }

  /** Notes the stored keys, and writes the stored rows unless upserts may yet replace them. */
  async #copyStored(writer: FormatWriter): Promise<void> {
    if (this.#copied) return;
    this.#copied = true;
    const keyOf = keyReader(this.#fields, this.#request.schema.key);
    for await (const batch of this.#storedBatches()) {
      if (!this.#waiting) await writer.write(batch);
      if (!this.#index) continue;
      for (const row of batch.rows) {
        const key = keyOf(row);
        this.#places++;
        if (key.includes(null)) continue;
        const id = idOfKey(key);
        if (this.#index.claim(id, this.#places) !== undefined) this.#index.claim(id, REPEATED, true);
      }
    }
  }

  /** Every batch must have the fields of the first. */
  async write(batch: Batch): Promise<WriteResult> {
    const writer = await this.#open(batch.fields);
    const fields = this.#fields;
    const reshape = this.#reshaperFor(batch.fields);
    const shaped = { fields, rows: batch.rows.map((row) => reshape(row)) };
    const refused = writer.check(shaped);
    await this.#copyStored(writer);
    if (!this.#index && refused.length === 0) {
      await writer.write(shaped);
      return { skipped: 0, rejected: refused };
    }
    const { rows, ...result } = this.#admit(shaped.rows, refused);
    if (rows.length > 0) await writer.write({ fields, rows });
    return result;
  }

  /** What `writeEncoded` takes. Only a new file whose keys need no check takes any, and asking settles its fields. */
  async encodings(): Promise<readonly string[]> {
    const { schema, stored } = this.#request;
    const plain = !stored && !this.#index && schema.layout === 'native' && !schema.open && schema.fields.length > 0;
    return plain ? (await this.#open(schema.fields)).encodings : [];
  }

  /** As `Sink.writeEncoded`. */
  async writeEncoded(batch: EncodedBatch): Promise<WriteResult | undefined> {
    if (!(await this.encodings()).includes(batch.encoding)) return undefined;
    const { key, fields } = this.#request.schema;
    // A file has no constraints to refuse a null for us.
    const fits = (own: Field, from: Field | undefined): boolean =>
      own.name === from?.name && Boolean(from.required || from.unique || !(own.required || key.includes(own.name)));
    const taken =
      fields.length === batch.fields.length &&
      fields.every((field, at) => fits(field, batch.fields[at])) &&
      (await this.#writer?.writeEncoded(batch));
    return taken ? { skipped: 0, rejected: [] } : undefined;
  }

  /** Sorts rows into those to write now, those that wait, and those that are skipped or rejected. */
  #admit(given: readonly Row[], refused: readonly Rejection[]): WriteResult & { rows: Row[] } {
    const { schema, mode } = this.#request;
    const keyOf = keyReader(this.#fields, schema.key);
    const faults = new Map(refused.map(({ position, error }) => [position, error]));
    const rows: Row[] = [];
    const rejected: Rejection[] = [];
    let skipped = 0;
    for (const [position, row] of given.entries()) {
      let error = faults.get(position);
      if (!error) {
        const key = keyOf(row);
        const id = idOfKey(key);
        const taken = key.includes(null) ? undefined : this.#index?.claim(id, this.#places + 1);
        if (taken === undefined) this.#places++;
        if (this.#waiting && taken === REPEATED) error = repeatedKey(id);
        else if (this.#waiting) this.#waiting.add([taken ?? this.#places, ...row]);
        else if (taken === undefined) rows.push(row);
        else if (mode === 'skip') skipped++;
        else error = duplicateKey(id);
      }
      if (error) rejected.push({ position, error });
    }
    return { rows, skipped, rejected };
  }

  async finish(): Promise<void> {
    const writer = await this.#open([]);
    if (this.#waiting) {
      const shape = { fields: this.#fields, incoming: this.#incoming };
      for await (const batch of mergeUpserts(this.#storedBatches(), this.#waiting.sorted(), shape))
        await writer.write(batch);
    } else await this.#copyStored(writer);
    await writer.finish();
    this.#release();
  }

  /** Frees temporary files. The byte sink is its owner's to throw away. */
  async abort(): Promise<void> {
    this.#release();
    await this.#writer?.abort();
  }

  #release(): void {
    this.#index?.close();
    this.#waiting?.close();
  }
}
