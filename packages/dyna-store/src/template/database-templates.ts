import { ConcurrencyError, ConfigurationError, type Database, DataRecord, KnError } from '@kn/data';
import { internalsOf } from '@kn/data/internal';
import { canonicalJson, type Metadata, type MetadataId, refuseNewer } from './template.js';

export function checkTemplateDatabase(database: Database): void {
  if (!internalsOf(database)?.schema) {
    throw new ConfigurationError('The option "database" of DynaStore takes an open Database: await Database.open(…).');
  }
  if (database.info.layout === 'document') return;
  throw new ConfigurationError(
    `"${database.info.name}" has fixed columns, but templates need the document layout. Name a collection of their own.`,
  );
}

export async function loadTemplate(database: Database, id: MetadataId): Promise<Metadata | undefined> {
  return (await database.read(id))?.data;
}

/** Never overwrites: ids that are already in use depend on what is stored. */
export async function saveTemplate(database: Database, id: MetadataId, metadata: Metadata): Promise<void> {
  let stored = await loadTemplate(database, id);
  if (!stored) {
    try {
      await database.create(new DataRecord(metadata, { id }));
      return;
    } catch (error) {
      if (!KnError.is(error) || error.code !== 'DUPLICATE_RECORD') throw error;
      stored = await loadTemplate(database, id);
    }
  }
  if (canonicalJson(stored) === canonicalJson(metadata)) return;
  if (stored) refuseNewer(id, stored);
  throw new ConcurrencyError(
    `The record "${id}" in "${database.info.name}" is not the template that its id names. If it was edited, restore or delete it.`,
    { id },
  );
}
