import { type Backend, ConfigurationError, DataRecord, UnsupportedError, type ValueObject } from '@kn/data';
import { type Batch, type CollectionSchema, type Row, rowOfObject, SpillFile, type StoreDriver } from '@kn/data/driver';
import { mapperFor } from '@kn/data/internal';
import { OutputSurvey } from '../shape/output-survey.js';
import { checkedData, isRecord } from '../transform/step.js';

const BLOCK_ROWS = 1000;

export type Records = Iterable<object> | AsyncIterable<object>;

function refuseWrite(): never {
  throw new UnsupportedError('The records that were given to migrateRecords can only be read.');
}

/** Given records as a store to move from, laid out like the collection that they came from. They wait on disk, for retries. */
export class RecordSource {
  readonly #file = new SpillFile();
  readonly #blocks: ReturnType<SpillFile['append']>[] = [];
  #schema: CollectionSchema;
  #count = 0;

  constructor(private readonly origin: CollectionSchema) {
    this.#schema = origin;
  }

  async fill(records: Records): Promise<void> {
    if (!(Symbol.iterator in Object(records) || Symbol.asyncIterator in Object(records)) || typeof records === 'string')
      throw new ConfigurationError('migrateRecords takes a list or a stream of records.');
    const survey = this.origin.layout === 'native' ? new OutputSurvey(this.origin) : undefined;
    const rows: Row[] = [];
    for await (const given of records) {
      if (typeof given !== 'object' || given === null || Array.isArray(given))
        throw new ConfigurationError(`Item ${this.#count + 1} given to migrateRecords is no record or plain object.`);
      const { id, data, metadata } = isRecord(given) ? given : new DataRecord(given);
      const own = { data: checkedData(data), metadata: checkedData(metadata) };
      this.#count++;
      if (survey && Object.keys(metadata).length > 0)
        throw new UnsupportedError(
          `Record ${this.#count} has metadata, for which the source's native layout has no place.`,
        );
      survey?.add(own.data, own.data);
      rows.push(survey ? [own.data] : mapperFor(this.origin).toRow({ id: id || undefined, ...own }).row);
      if (rows.length === BLOCK_ROWS) this.#blocks.push(this.#file.append(rows.splice(0)));
    }
    if (rows.length > 0) this.#blocks.push(this.#file.append(rows));
    this.#schema = { ...(survey?.schema() ?? this.origin), keyAssumed: true };
  }

  *#batches(): Generator<Batch> {
    const { fields, layout } = this.#schema;
    for (const block of this.#blocks) {
      const rows = this.#file.read(block);
      yield {
        fields,
        rows: layout === 'document' ? rows : rows.map(([data]) => rowOfObject(fields, data as ValueObject)),
      };
    }
  }

  get backend(): Backend {
    const schema = this.#schema;
    const driver: StoreDriver = {
      backend: 'records',
      location: 'the given records',
      only: schema.name,
      list: () => [{ name: schema.name }],
      describe: () => schema,
      collection: () => ({
        scan: () => this.#batches(),
        estimate: () => this.#count,
        ...{ get: refuseWrite, write: refuseWrite, delete: refuseWrite },
      }),
      ...{ create: refuseWrite, drop: refuseWrite },
      close: () => undefined,
    };
    return { name: driver.backend, connect: () => driver };
  }

  close(): void {
    this.#file.close();
  }
}
