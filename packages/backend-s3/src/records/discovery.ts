import { type Field, SerializationError, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  dataknobsSchema,
  documentSchema,
  isDataknobsEntry,
  isDocument,
  RecordSurvey,
} from '@kn/data/driver';
import type { Bucket } from '../bucket/bucket.js';
import { plainSchema, STEM_FIELD } from './codecs.js';
import { Folder, isReserved, parseObject, RECORD_ENDING } from './folder.js';

const SAMPLES = 5;

/** The keys of a folder's first records, and whether any objects of other kinds came before them. */
async function firstKeys({ bucket, path }: Folder): Promise<{ keys: string[]; others: boolean }> {
  let others = false;
  for await (const { entries, folders } of bucket.list(path)) {
    const keys = entries.map(({ key }) => key).filter((key) => key.endsWith(RECORD_ENDING));
    others ||= entries.some(({ key }) => key !== path && !key.endsWith(RECORD_ENDING));
    if (keys.length > 0) return { keys: keys.slice(0, SAMPLES), others };
    // The async class of dataknobs doubles the slash.
    if (folders.includes(`${path}/`)) return firstKeys(new Folder(bucket, `${path}/`, ''));
  }
  return { keys: [], others };
}

/** Objects that cannot be read are left for the scan to report. */
async function sample({ bucket }: Folder, keys: readonly string[]): Promise<ValueObject[]> {
  const objects = await bucket.requests.map(keys, async (key) => {
    try {
      const found = await bucket.get(key);
      return found ? [parseObject(found.bytes)] : [];
    } catch (error) {
      if (error instanceof SerializationError) return [];
      throw error;
    }
  });
  return objects.flat();
}

/** The fields of plain objects, behind the field that gives their names. */
export function plainFields(survey: RecordSurvey, stem: Partial<Field>): Field[] {
  return [{ name: STEM_FIELD, type: 'string', ...stem }, ...survey.fields().filter(({ name }) => name !== STEM_FIELD)];
}

/** The collection in a folder: from its manifest, or else from its first objects. */
export async function describeFolder(folder: Folder): Promise<CollectionSchema | undefined> {
  const { name, path } = folder;
  const manifest = await folder.readManifest();
  if (manifest) return manifest.schema;
  const { keys, others } = await firstKeys(folder);
  if (keys.length === 0) return undefined;
  // Another connection may have created the collection, and written to it, since the first look.
  const [created, objects] = await Promise.all([folder.readManifest(), sample(folder, keys)]);
  if (created) return created.schema;
  const extras = others ? [`the objects whose names do not end in ${RECORD_ENDING}`] : undefined;
  if (objects.length > 0 && objects.every(isDataknobsEntry)) {
    // An id with a slash puts its object in a subfolder, which is then no collection of its own.
    const isNested = ({ id }: ValueObject): boolean =>
      typeof id === 'string' && id.includes('/') && `/${path}`.endsWith(`/${id.slice(0, id.lastIndexOf('/') + 1)}`);
    if (objects.every(isNested)) return undefined;
    return { ...dataknobsSchema(name), extras, detected: { writtenBy: 'dataknobs' } };
  }
  if (keys[0]?.startsWith(`${path}/`)) return undefined;
  if (objects.some(isDocument))
    return { ...documentSchema(name), extras, detected: { writtenBy: 'kn, without a manifest' } };
  const survey = new RecordSurvey();
  for (const object of objects) survey.add(object);
  const fields = plainFields(survey, { default: { kind: 'expression', sql: 'random name' } });
  return { ...plainSchema(name, fields), extras };
}

/** The paths, relative to `root` and without the last `/`, of the collections in the subfolders of `path`. */
export async function collectionsUnder(bucket: Bucket, root: string, path = root): Promise<string[]> {
  const children: string[] = [];
  for await (const { folders } of bucket.list(path)) {
    children.push(...folders.filter((child) => child !== `${path}/` && !isReserved(child.slice(path.length))));
  }
  const found = await bucket.requests.map(children, async (child) => {
    const name = child.slice(root.length, -1);
    const schema = await describeFolder(new Folder(bucket, child, name));
    // Looking into kn's own collections would mean listing all their records.
    const below = schema && !schema.detected ? [] : await collectionsUnder(bucket, root, child);
    return schema ? [name, ...below] : below;
  });
  return found.flat();
}
