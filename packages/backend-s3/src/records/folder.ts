import { SerializationError, type Value, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  checkFormat,
  isValueObject,
  locateError,
  MAX_DEPTH,
  manifestOf,
  parseJson,
  schemaOfManifest,
  stringifyJson,
} from '@kn/data/driver';
import type { Bucket, Condition, Entry } from '../bucket/bucket.js';
import type { RequestOptions } from '../bucket/requests.js';

/** The version of the manifest, and of how objects are named and placed. */
const FOLDER_FORMAT = 1;

const MANIFEST = '_kn/manifest.json';
const GENERATION = /^kn-[0-9a-f]{12}\/$/;

export const RECORD_ENDING = '.json';

/** Whether a subfolder, given with its `/`, is kn's own and so no collection. */
export const isReserved = (folder: string): boolean => folder === '_kn/' || GENERATION.test(folder);

/** The subfolder that a move loads, by its `stagingToken`. */
export const generationOf = (token: string): string => `kn-${token}/`;

const isGeneration = (value: unknown): value is string =>
  value === '' || (typeof value === 'string' && GENERATION.test(value));

/** S3 keeps an object's time to the second. */
export const isYounger = ({ modified }: Entry, time: Date | undefined): boolean =>
  Math.floor(Number(modified) / 1000) > Number(time) / 1000;

const utf8 = new TextDecoder('utf-8', { fatal: true });

export function parseObject(bytes: Uint8Array): ValueObject {
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch (cause) {
    throw new SerializationError('This is not UTF-8 text.', { cause });
  }
  const value: Value = parseJson(text, MAX_DEPTH + 3);
  if (isValueObject(value)) return value;
  throw new SerializationError(
    'This is no JSON object, so it is no record. If it is a file of records, open it by its own address.',
  );
}

export interface Manifest {
  readonly schema: CollectionSchema;
  /** The subfolder that holds the records; empty for the folder itself. */
  readonly generation: string;
  /** The generation whose place it took, so that a move which was cut short can still delete that. */
  readonly replaced: string | undefined;
  /** What that generation held, unless it had no manifest. */
  readonly replacedSchema: CollectionSchema | undefined;
  /** When writes to that generation were blocked, if they were. An object that is younger is kept. */
  readonly replacedAsOf: Date | undefined;
  /** The generation whose load blocks writes to the collection. */
  readonly blockedBy: string | undefined;
  readonly etag: string;
  readonly modified: Date | undefined;
}

/** Where one collection lies: its manifest, and its records, there or in the subfolder that the manifest names. */
export class Folder {
  readonly address: string;

  constructor(
    readonly bucket: Bucket,
    readonly path: string,
    readonly name: string,
  ) {
    this.address = bucket.requests.addressOf(path);
  }

  async readManifest(options?: RequestOptions): Promise<Manifest | undefined> {
    const found = await this.bucket.get(this.path + MANIFEST, options);
    if (!found) return undefined;
    try {
      const { format, records, replaced, replacedSchema, replacedAsOf, blockedBy, schema } = parseObject(found.bytes);
      checkFormat(format, FOLDER_FORMAT, 'It');
      if (!isGeneration(records) || (replaced !== undefined && !isGeneration(replaced))) {
        throw new SerializationError('It does not say where the records are. Restore it.');
      }
      return {
        schema: schemaOfManifest(this.name, schema),
        generation: records,
        replaced,
        replacedSchema: replacedSchema === undefined ? undefined : schemaOfManifest(this.name, replacedSchema),
        replacedAsOf: typeof replacedAsOf === 'string' ? new Date(replacedAsOf) : undefined,
        blockedBy: typeof blockedBy === 'string' ? blockedBy : undefined,
        etag: found.etag,
        modified: found.modified,
      };
    } catch (error) {
      throw error instanceof SerializationError ? locateError(error, this.address + MANIFEST) : error;
    }
  }

  writeManifest(
    schema: CollectionSchema,
    generation: string,
    condition: Condition,
    replaced?: { readonly generation: string; readonly schema?: CollectionSchema; readonly asOf?: Date },
    blockedBy?: string,
  ): Promise<boolean> {
    const manifest = {
      format: FOLDER_FORMAT,
      records: generation,
      ...(replaced && { replaced: replaced.generation }),
      ...(replaced?.generation === '' && replaced.schema && { replacedSchema: manifestOf(replaced.schema) }),
      ...(replaced?.asOf && { replacedAsOf: replaced.asOf.toISOString() }),
      ...(blockedBy && { blockedBy }),
      schema: manifestOf(schema),
    };
    return this.bucket.put(this.path + MANIFEST, stringifyJson(manifest), condition);
  }

  /** False if it has been replaced or deleted meanwhile. */
  deleteManifest({ etag }: Manifest): Promise<boolean> {
    return this.bucket.deleteIf(this.path + MANIFEST, etag);
  }

  /** The subfolders that moves have loaded, whether or not they were committed. */
  async generations(): Promise<string[]> {
    const found: string[] = [];
    for await (const { folders } of this.bucket.list(`${this.path}kn-`)) {
      found.push(...folders.map((folder) => folder.slice(this.path.length)).filter((name) => GENERATION.test(name)));
    }
    return found;
  }

  /** Pages of the record objects whose names start with `start`. Objects of other kinds are nobody's records. */
  async *entries(
    generation: string,
    options: RequestOptions & { deep?: boolean; start?: string; after?: string } = {},
  ): AsyncGenerator<Entry[]> {
    for await (const { entries } of this.bucket.list(this.path + generation + (options.start ?? ''), options)) {
      yield entries.filter(({ key }) => key.endsWith(RECORD_ENDING));
    }
  }

  /** Deletes a generation's record objects, or those that `choose` gives of each page. Returns their number. */
  async empty(generation: string, choose?: (entries: Entry[]) => Promise<Entry[]>): Promise<number> {
    let total = 0;
    for await (const page of this.entries(generation)) {
      const entries = (await choose?.(page)) ?? page;
      await this.bucket.delete(entries.map(({ key }) => key));
      total += entries.length;
    }
    return total;
  }
}
