import type { Field } from '@kn/data';
import { type CollectionDriver, type CollectionSchema, keyPartitioning, type StoreDriver } from '@kn/data/driver';
import { realPathOf } from '@kn/data/internal';
import { adaptSchema } from '@kn/formats';
import { onDisk } from '../disk/faults.js';
import { markOf } from '../places/file-groups.js';
import { Draft } from './draft.js';
import { FileCollection } from './file-collection.js';
import { checkLoad, startLoad } from './load.js';
import { resuming } from './resuming.js';
import type { Shelf } from './shelf.js';

/** The stamp of the contents that each surveyed list of fields describes. */
const surveys = new WeakMap<readonly Field[], string>();

async function adapt(
  shelf: Shelf,
  ...[schemas, notes]: Parameters<NonNullable<StoreDriver['adapt']>>
): Promise<CollectionSchema[]> {
  const paths = await shelf.catalog.place(schemas.map(({ name }) => name));
  const adapted: CollectionSchema[] = [];
  for (const [at, schema] of schemas.entries())
    adapted.push(await adaptSchema(shelf.kindOf(paths[at] as string).format, schema, notes));
  return adapted;
}

async function identify({ catalog, config }: Shelf, name: string): Promise<string> {
  const path =
    (await catalog.find(name)) ?? (catalog.folder ? (await catalog.place([name]))[0] : undefined) ?? config.path;
  // A workbook's only sheet is the file itself, as it is in a folder.
  const sheets = catalog.sheets ? await catalog.names() : [name];
  const several = sheets.length !== 1 || sheets[0] !== name;
  return `file:${await onDisk('read', path, () => realPathOf(path))}${several ? `#${name}` : ''}`;
}

/** A file, a workbook or a folder; with a draft, as a transaction sees it. */
export function fileStore(shelf: Shelf, draft?: Draft): StoreDriver {
  async function change(work: (draft: Draft) => Promise<void>): Promise<void> {
    if (draft) return work(draft);
    const own = new Draft(shelf);
    try {
      await work(own);
      await own.commit();
    } finally {
      await own.rollback();
    }
  }
  /** By collection, the file that its types were found in. Partitions must be read from that one. */
  const marks = new Map<string, string>();
  const markNow = (name: string): Promise<string> => shelf.using(name, ({ path }) => markOf(path));
  const store: StoreDriver = {
    backend: 'file',
    location: shelf.config.path,
    only: shelf.catalog.only,
    async list() {
      const names = new Set([...(await shelf.catalog.names()), ...(draft?.names() ?? [])]);
      const dropped = (name: string): boolean => draft?.drafted(name) !== undefined && !draft.drafted(name)?.table;
      return [...names].filter((name) => !dropped(name)).map((name) => ({ name }));
    },
    describe(name) {
      const drafted = draft?.drafted(name);
      return drafted && (drafted.created || !drafted.table) ? drafted.table?.schema : shelf.describe(name);
    },
    async survey(schema, notes, signal) {
      if (draft?.drafted(schema.name)?.created) return schema;
      marks.set(schema.name, await markNow(schema.name));
      return shelf.using(schema.name, async ({ reader, version }) => {
        const surveyed = await reader.survey(schema, notes, signal);
        if (!schema.open || surveyed.open) return surveyed;
        const fields = [...surveyed.fields];
        surveys.set(fields, version.stamp);
        return { ...surveyed, fields };
      });
    },
    collection: (schema): CollectionDriver => new FileCollection(shelf, schema, draft, surveys.get(schema.fields)),
    adapt: (schemas, notes) => adapt(shelf, schemas, notes),
    identify: (name) => identify(shelf, name),
    create: (schema) => change((inner) => inner.create(schema)),
    drop: (name) => change((inner) => inner.drop(name)),
    async begin() {
      const inner = draft ? await draft.nest() : new Draft(shelf);
      return { driver: fileStore(shelf, inner), commit: () => inner.commit(), rollback: () => inner.rollback() };
    },
    close: () => (draft ? undefined : shelf.close()),
  };
  const partitioning = keyPartitioning(store, (name) => marks.get(name) ?? markNow(name));
  // Inside a transaction, a move goes through the draft like any other write.
  return draft
    ? store
    : {
        ...store,
        partitioning,
        ...resuming(shelf),
        checkLoad: (requests, notes) => checkLoad(shelf, requests, notes),
        load: (requests, notes, run) => startLoad(shelf, requests, notes, run),
      };
}
