import { ConfigurationError, type Field } from '@kn/data';
import { type CollectionSchema, type Filter, fieldNamed, segmentsOf, suggest } from '@kn/data/driver';
import { bindPath, refsOf } from '@kn/data/internal';
import { dataFieldsOf } from '../source/unseen-fields.js';
import { parseCast } from './casts.js';
import { keyOf, type ShapeOptions } from './options.js';
import type { Column } from './parcel.js';

/** Refuses a name in `exclude`, `rename` or `cast` that none of the collections has. */
export function checkFieldNames(options: ShapeOptions, schemas: readonly CollectionSchema[]): void {
  if (schemas.some(({ layout, fields }) => layout === 'document' || fields.length === 0)) return;
  const known = new Set(schemas.flatMap(({ fields }) => fields.map(({ name }) => name)));
  const { exclude = [], rename = {}, cast = {} } = options;
  const renamed = Object.values(rename);
  const nested = (name: string): boolean => known.has(name.split('.')[0] as string);
  const unknown = [
    ...exclude.filter((name) => !nested(name)).map((name) => ['exclude', name] as const),
    ...Object.keys(rename).map((name) => ['rename', name] as const),
    ...Object.keys(cast).flatMap((name) => (renamed.includes(name) ? [] : [['cast', name] as const])),
  ].find(([, name]) => !known.has(name));
  if (unknown && schemas.length > 0) {
    throw new ConfigurationError(`There is no field "${unknown[1]}" to ${unknown[0]}. ${suggest(unknown[1], known)}`);
  }
  const columns = schemas.flatMap(({ fields }) => fields);
  for (const path of (options.select ?? []).filter((name) => !known.has(name) && nested(name))) {
    const [head] = path.split('.');
    const mayChange = options.transform !== undefined || Object.keys(cast).length > 0;
    if (!mayChange && !columns.some(({ name, type }) => name === head && type === 'json'))
      throw new ConfigurationError(
        `There is no field "${path}" to select, since "${head}" is not JSON. Select "${head}".`,
      );
  }
}

/** The source's fields that the options name, in a collection of documents. */
export function documentFieldsOf(options: ShapeOptions & { cursor?: string }, filter: Filter | undefined): string[] {
  const { select = [], exclude = [], rename = {}, cast = {}, cursor = [], transform, schema } = options;
  const renamed = Object.values(rename);
  const later = [...Object.keys(cast), ...(transform || schema ? [] : keyOf(options))];
  const read = [dataFieldsOf(refsOf(filter)), select, exclude, Object.keys(rename), cursor];
  return [...read.flat(), ...later.filter((name) => !renamed.includes(name))];
}

/** The keys, indexes and foreign keys of a schema whose fields were renamed or dropped. `names` has the survivors. */
export function followNames(
  schema: CollectionSchema,
  names: ReadonlyMap<string, string>,
): Pick<CollectionSchema, 'key' | 'indexes' | 'foreignKeys'> {
  const survive = (parts: readonly string[]): boolean => parts.every((name) => names.has(name));
  const follow = (name: string): string => names.get(name) as string;
  const { indexes = [], foreignKeys = [] } = schema;
  return {
    key: survive(schema.key) ? schema.key.map(follow) : [],
    indexes: indexes
      .filter(({ fields }) => survive(fields.map(({ name }) => name)))
      .map((index) => ({ ...index, fields: index.fields.map((part) => ({ ...part, name: follow(part.name) })) })),
    foreignKeys: foreignKeys
      .filter(({ fields }) => survive(fields))
      .map((key) => ({ ...key, fields: key.fields.map(follow) })),
  };
}

const own = (map: Readonly<Record<string, string>> | undefined, name: string): string | undefined =>
  map && Object.hasOwn(map, name) ? map[name] : undefined;

function columnOf(field: Field, options: ShapeOptions): Column {
  const name = own(options.rename, field.name) ?? field.name;
  const spec = own(options.cast, name) ?? own(options.cast, field.name);
  if (spec === undefined) return { from: field.name, field: name === field.name ? field : { ...field, name } };
  const cast = parseCast(name, spec);
  const { autoIncrement, lastNumber } = field;
  const numbering = autoIncrement && cast.field.type === 'integer' && { autoIncrement, lastNumber };
  return {
    from: field.name,
    field: { ...cast.field, required: field.required, default: field.default, ...numbering },
    convert: cast.convert,
  };
}

/** What `select`, `exclude`, `rename` and `cast` make of a native collection's whole fields. */
export function shapeColumns(
  schema: CollectionSchema,
  options: ShapeOptions,
): { columns: Column[]; schema: CollectionSchema } {
  const { select, exclude = [] } = options;
  const named = (path: string): string =>
    fieldNamed(schema.fields, path) ? path : bindPath(segmentsOf(path), schema).field;
  const chosen = select
    ? [...new Set(select.map(named))].flatMap((name) => fieldNamed(schema.fields, name) ?? [])
    : schema.fields;
  const columns = chosen.filter(({ name }) => !exclude.includes(name)).map((field) => columnOf(field, options));
  const fields = columns.map(({ field }) => field);
  const twice = fields.find((field) => fieldNamed(fields, field.name) !== field);
  if (twice)
    throw new ConfigurationError(
      `Renaming would give "${schema.name}" two fields named "${twice.name}". Exclude or rename the other.`,
    );
  if (fields.length === 0 && schema.fields.length > 0)
    throw new ConfigurationError(`No field of "${schema.name}" is left to move.`);
  const names = new Map(columns.map(({ from, field }) => [from, field.name]));
  return { columns, schema: { ...schema, fields, ...followNames(schema, names) } };
}
