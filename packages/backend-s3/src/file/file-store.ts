import { ConfigurationError, type Field, UnsupportedError } from '@kn/data';
import type {
  CollectionEntry,
  CollectionSchema,
  Load,
  LoadRequest,
  LoadRun,
  Notes,
  StateChange,
  StoreDriver,
} from '@kn/data/driver';
import { keyPartitioning, type Partitioning } from '@kn/data/driver';
import { adaptSchema, checkSheetNames, FileTable, type FormatOptions, stemOf } from '@kn/formats';
import type { Bucket } from '../bucket/bucket.js';
import { faultOf } from '../bucket/faults.js';
import { FileCollection, onLatest, saveTable } from './file-collection.js';
import { startLoad } from './file-load.js';
import { FileState } from './file-state.js';
import { StoredFile, type Version } from './stored-file.js';

/** One object that is a file: one collection, or the sheets of a workbook. */
export class FileStore implements StoreDriver {
  readonly backend = 's3';
  readonly location: string;
  readonly partitioning: Partitioning = keyPartitioning(this, async () => this.#surveyed ?? String(await this.stamp()));
  /** The ETag of the contents that were surveyed last. Partitions must be read from those. */
  #surveyed: string | undefined;
  /** The ETag of the contents that each surveyed list of fields describes. */
  readonly #surveys = new WeakMap<readonly Field[], string>();

  private constructor(
    private readonly file: StoredFile,
    readonly only: string | undefined,
    private readonly mustExist: boolean,
    private readonly state: FileState,
  ) {
    this.location = file.address;
  }

  static async open(
    bucket: Bucket,
    key: string,
    options: FormatOptions,
    { collection, mustExist, readOnly }: { collection?: string; mustExist: boolean; readOnly: boolean },
  ): Promise<FileStore> {
    const file = new StoredFile(bucket, key, options);
    // The answer to a HEAD has no body, so only a listing can say which of the bucket, the key and the credentials is wrong.
    await bucket.probe(key).catch((error: unknown) => {
      if (faultOf(error)?.name !== 'AccessDenied') throw error;
    });
    const only = await file.using(async (version) => {
      if (mustExist) file.require(version);
      if (file.kind.format !== 'xlsx') return collection ?? stemOf(key);
      const [first, second] = collection === undefined ? ((await version?.sheets()) ?? []) : [];
      return second === undefined ? first : undefined;
    });
    return new FileStore(file, only, mustExist, new FileState(file, readOnly));
  }

  /** To a writer, an object with no bytes is a place for a collection of either layout. */
  async #namesIn(version: Version | undefined): Promise<string[]> {
    if (!version || (version.size === 0 && !this.mustExist)) return [];
    return this.file.kind.format === 'xlsx' ? version.sheets() : [this.only as string];
  }

  #checkPlace(names: readonly string[]): void {
    const [name = '', ...others] = names;
    const isWorkbook = this.file.kind.format === 'xlsx';
    const extra = others[0] ?? (isWorkbook || name === this.only ? undefined : name);
    if (extra === undefined) return;
    throw new ConfigurationError(
      `${this.location} takes one collection at a time, so it has no place for "${extra}". Pick one with #name, or use a prefix that ends in "/".`,
    );
  }

  async list(): Promise<CollectionEntry[]> {
    return (await this.file.using((version) => this.#namesIn(version))).map((name) => ({ name }));
  }

  async describe(name: string): Promise<CollectionSchema | undefined> {
    const [schema] = await onLatest(this.file, async (version) =>
      version && (await this.#namesIn(version)).includes(name) ? [await (await version.reader(name)).describe()] : [],
    );
    return schema;
  }

  survey(schema: CollectionSchema, notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    return this.file.using(async (found) => {
      const version = this.file.require(found);
      this.#surveyed = version.etag;
      const surveyed = await (await version.reader(schema.name)).survey(schema, notes, signal);
      if (!schema.open || surveyed.open) return surveyed;
      const fields = [...surveyed.fields];
      this.#surveys.set(fields, version.etag);
      return { ...surveyed, fields };
    });
  }

  async adapt(schemas: readonly CollectionSchema[], notes: Notes): Promise<CollectionSchema[]> {
    const { format } = this.file.kind;
    const names = schemas.map(({ name }) => name);
    this.#checkPlace(names);
    if (format === 'xlsx') checkSheetNames([...new Set([...(await this.list()).map(({ name }) => name), ...names])]);
    return Promise.all(schemas.map((schema) => adaptSchema(format, schema, notes)));
  }

  async create(schema: CollectionSchema): Promise<void> {
    const { file } = this;
    this.#checkPlace([schema.name]);
    await onLatest(file, async (version) => {
      if ((await this.#namesIn(version)).includes(schema.name)) return true;
      return (
        (await saveTable(file, version, await FileTable.read({ kind: file.kind, options: file.options }, schema))) ||
        undefined
      );
    });
  }

  collection(schema: CollectionSchema): FileCollection {
    return new FileCollection(this.file, schema, this.#surveys.get(schema.fields));
  }

  async drop(name: string): Promise<void> {
    const { file } = this;
    await onLatest(file, async (version) => {
      const names = await this.#namesIn(version);
      if (!version || !names.includes(name)) return true;
      if (names.length > 1)
        throw new UnsupportedError(`kn cannot drop one sheet of ${this.location}. Use a spreadsheet program.`);
      return (await file.bucket.deleteIf(file.key, version.etag)) || undefined;
    });
  }

  async identify(name: string): Promise<string> {
    const several = (await this.list()).some((entry) => entry.name !== name) && this.file.kind.format === 'xlsx';
    return this.file.bucket.identify(several ? `${this.file.key}#${name}` : this.file.key);
  }

  stamp(): Promise<string | undefined> {
    return this.file.using((version) => version?.etag);
  }

  async checkLoad(requests: readonly LoadRequest[], notes: Notes): Promise<void> {
    const names = requests.map(({ schema }) => schema.name);
    this.#checkPlace(names);
    for (const { kind, what } of (await this.file.inheritance())?.lost ?? [])
      notes.notCarried(names[0] ?? '', what, { kind, dropped: true });
    await this.file.using(async (version) => {
      for (const request of version?.size ? requests : [])
        if (request.action !== 'create') await (await version?.reader(request.schema.name))?.checkLoad(request, notes);
    });
  }

  async load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    this.#checkPlace(requests.map(({ schema }) => schema.name));
    await this.file.bucket.warnIfUnconditional(this.file.key, requests, notes);
    return startLoad(this.file, requests[0] as LoadRequest, notes, this.state, run);
  }

  changeState(name: string, change: StateChange): Promise<void> {
    return this.state.change(name, change);
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
