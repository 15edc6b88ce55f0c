import { ConfigurationError, UnsupportedError } from '@kn/data';
import {
  type CollectionEntry,
  type CollectionSchema,
  DEFAULT_SCAN,
  joinByResuming,
  type Load,
  type LoadRequest,
  type LoadRun,
  type Notes,
  type Partitioning,
  portableSchema,
  RecordSurvey,
  type Sharing,
  type StateChange,
  type StoreDriver,
} from '@kn/data/driver';
import type { Bucket } from '../bucket/bucket.js';
import { untilWon } from '../bucket/races.js';
import { StateObject } from '../bucket/state-object.js';
import { checkLoad } from './check-load.js';
import { isDataknobs } from './codecs.js';
import { collectionsUnder, describeFolder, plainFields } from './discovery.js';
import { Folder, isReserved } from './folder.js';
import { discardRun, RecordLoad } from './load.js';
import { namePartitioning } from './name-ranges.js';
import { Objects } from './objects.js';
import { currentObjects, RecordCollection } from './record-collection.js';

/** The collection that lies in the prefix itself. It is the one that `Database` opens when none is named. */
const ROOT = 'records';

/** Leaves at least this much of an object's key for ids. */
const MAX_FOLDER_BYTES = 768;

const isPath = (name: string): boolean =>
  name.split('/').every((segment) => !/^\.{0,2}$|[\p{Cc}\p{Cs}]/u.test(segment) && !isReserved(`${segment}/`));

/** An object for each record. `#name` is the subfolder `name/` of the prefix. */
export class RecordStore implements StoreDriver {
  readonly backend = 's3';
  readonly location: string;
  readonly partitioning: Partitioning = namePartitioning(({ name, detected }) => this.#folder(name, detected?.folder));
  readonly sharing: Sharing = { join: (request, notes, share) => joinByResuming(this, request, notes, share) };

  constructor(
    private readonly bucket: Bucket,
    private readonly prefix: string,
  ) {
    this.location = bucket.requests.addressOf(prefix);
  }

  /** With a `/` at its end, a name always means the subfolder. */
  #folder(name: string, spelling = name): Folder {
    const path = spelling.replace(/\/$/, '');
    const folder = spelling === ROOT ? this.prefix : `${this.prefix}${path}/`;
    if (isPath(path) && Buffer.byteLength(folder) <= MAX_FOLDER_BYTES) return new Folder(this.bucket, folder, name);
    throw new ConfigurationError(
      `${JSON.stringify(name.slice(0, 80))} cannot name a folder in ${this.location}: it is too long, or has a control character, or a part that is empty, a dot or two, or kn's own. Give another name.`,
    );
  }

  /** A subfolder named like the root collection stands in for it while the prefix itself holds no records. */
  async #find(name: string): Promise<{ folder: Folder; schema?: CollectionSchema }> {
    const folder = this.#folder(name);
    const schema = await describeFolder(folder);
    if (schema || name !== ROOT) return { folder, schema };
    const subfolder = this.#folder(name, `${ROOT}/`);
    const below = await describeFolder(subfolder);
    return below
      ? { folder: subfolder, schema: { ...below, detected: { ...below.detected, folder: `${ROOT}/` } } }
      : { folder };
  }

  async #findWritable(name: string): Promise<{ folder: Folder; schema?: CollectionSchema }> {
    const found = await this.#find(name);
    if (!found.schema || !isDataknobs(found.schema)) return found;
    throw new UnsupportedError(`Cannot change ${found.folder.address}: ${found.schema.readOnly}.`);
  }

  async list(): Promise<CollectionEntry[]> {
    const [root, below] = await Promise.all([
      describeFolder(this.#folder(ROOT)),
      collectionsUnder(this.bucket, this.prefix),
    ]);
    return (root ? [ROOT, ...below.map((name) => (name === ROOT ? `${ROOT}/` : name))] : below).map((name) => ({
      name,
    }));
  }

  async describe(name: string): Promise<CollectionSchema | undefined> {
    return (await this.#find(name)).schema;
  }

  async survey(schema: CollectionSchema, _notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    if (!schema.open) return schema;
    const objects = await currentObjects(this.#folder(schema.name, schema.detected?.folder), schema, signal);
    const survey = new RecordSurvey();
    for await (const stored of objects.fetch(objects.entries(signal), {
      ...DEFAULT_SCAN,
      signal,
      reject: () => undefined,
    })) {
      for (const { record } of stored) survey.add(record);
    }
    return { ...schema, open: false, fields: plainFields(survey, { required: true }) };
  }

  adapt(schemas: readonly CollectionSchema[]): CollectionSchema[] {
    for (const { name } of schemas) {
      this.#folder(name);
      // A folder inside another collection's would be left out when the store is listed.
      const outer = schemas.find((other) => name.startsWith(`${other.name}/`) && other.name !== ROOT);
      if (outer)
        throw new ConfigurationError(
          `"${name}" would lie inside "${outer.name}". Move it by itself, under another name.`,
        );
    }
    return schemas.map(portableSchema);
  }

  async create(schema: CollectionSchema): Promise<void> {
    await this.#folder(schema.name).writeManifest(schema, '', 'absent');
  }

  collection(schema: CollectionSchema): RecordCollection {
    return new RecordCollection(this.#folder(schema.name, schema.detected?.folder), schema);
  }

  /** The manifest goes last, since without it any records that are left would read as plain JSON. */
  async drop(name: string): Promise<void> {
    await untilWon(this.location, async () => {
      const { folder, schema } = await this.#findWritable(name);
      const manifest = await folder.readManifest();
      const stored = manifest?.schema ?? schema;
      if (stored) await new Objects(folder, manifest?.generation ?? '', stored).remove();
      if (manifest?.replaced) await folder.empty(manifest.replaced);
      return !manifest || (await folder.deleteManifest(manifest)) || undefined;
    });
  }

  async identify(name: string): Promise<string> {
    return this.bucket.identify((await this.#find(name)).folder.path);
  }

  async checkLoad(requests: readonly LoadRequest[], notes: Notes): Promise<void> {
    for (const request of requests)
      await checkLoad((await this.#findWritable(request.schema.name)).folder, request, notes);
  }

  async load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    const folders = new Map<string, Folder>();
    for (const { schema } of requests) folders.set(schema.name, (await this.#findWritable(schema.name)).folder);
    await this.bucket.warnIfUnconditional([...folders.values()][0]?.path ?? this.prefix, requests, notes);
    return new RecordLoad(folders, notes, run);
  }

  changeState(name: string, change: StateChange): Promise<void> {
    return new StateObject(this.bucket, this.prefix, name).change(change);
  }

  async discard(runId: string, names: readonly string[], notes?: Notes): Promise<void> {
    for (const name of names) await discardRun((await this.#find(name)).folder, runId, notes);
  }

  close(): void {
    this.bucket.close();
  }
}
