import type { LoadRequest, Notes } from '@kn/data/driver';
import { type Attributes, beyond, encryptionOf, type Inheritance, readInheritance } from '../bucket/attributes.js';
import { isForeign } from './codecs.js';
import type { Folder } from './folder.js';

/** Each object that is examined costs three requests. */
const EXAMINED = 100;

async function firstObjects(folder: Folder, count: number): Promise<{ found: Inheritance[]; more: boolean }> {
  const { requests } = folder.bucket;
  const keys: string[] = [];
  for await (const entries of folder.entries((await folder.readManifest())?.generation ?? '')) {
    keys.push(...entries.map(({ key }) => key));
    if (keys.length > count) break;
  }
  const found = await requests.map(keys.slice(0, count), (key) => readInheritance(requests, key));
  return { found: found.filter((one) => one !== undefined), more: keys.length > count };
}

/** The encryption of a collection's first record, which the records that replace it get. */
export async function storedEncryption(folder: Folder): Promise<Attributes> {
  return encryptionOf((await firstObjects(folder, 1)).found[0]?.kept ?? {});
}

/** Names what the stored objects lose by a load. */
export async function checkLoad(folder: Folder, { schema, action, mode }: LoadRequest, notes: Notes): Promise<void> {
  const { name } = schema;
  if (action === 'extend' && mode === 'upsert' && isForeign(schema) && schema.layout === 'native')
    notes.warn(name, 'An object that is upserted gets whole new contents, without the fields that the source lacks.');
  if (action !== 'replace') return;
  const { found, more } = await firstObjects(folder, EXAMINED);
  const given = encryptionOf(found[0]?.kept ?? {});
  for (const { kept, lost } of found) {
    for (const { kind, what } of beyond(kept, given))
      notes.notCarried(name, `${what} of the objects that are replaced`, { kind, dropped: true });
    for (const { kind, what } of lost) notes.notCarried(name, what, { kind, dropped: true });
  }
  if (!more) return;
  notes.warn(
    name,
    `The new objects get no tags, metadata, ACL or storage class from the old, of which only the first ${EXAMINED} were checked for any.`,
  );
}
