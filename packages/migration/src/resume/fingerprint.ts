import { resolve } from 'node:path';
import type { Value } from '@kn/data';
import { type CollectionSchema, type StoreDriver, stringifyJson } from '@kn/data/driver';
import type { Settings } from '../move/options.js';
import { queryOf } from '../shape/feed.js';
import { keyOf } from '../shape/options.js';
import { hashOf } from './state.js';

/** What can be told of code or a schema object: its text, or the data that it holds. */
function sketch(value: unknown): string {
  const seen = new Set<unknown>();
  const replace = (_: string, item: unknown): unknown => {
    if (typeof item === 'function' || typeof item === 'bigint' || item instanceof RegExp) return String(item);
    if (typeof item !== 'object' || item === null) return item;
    return seen.has(item) ? null : seen.add(item) && item;
  };
  // An option that is empty is the same as none.
  return JSON.stringify(value, replace)?.replace(/^\{\}$/, '') ?? '';
}

/** Each option that decides what is written, hashed, so that the state record holds no value of the user's. */
export function optionsFingerprint(settings: Settings): Record<string, string> {
  const { filter, sort, limit, offset, select = settings.select } = queryOf(settings);
  const { mode, exclude, rename, cast, transform, schema, layout, cursor, lookbackMs, sourceConfig } = settings;
  const where = stringifyJson([filter, sort, offset] as unknown as Value);
  const parts = {
    mode,
    where,
    limit,
    select,
    exclude,
    rename,
    cast,
    filter: settings.filter,
    transform,
    schema,
    key: keyOf(settings),
    layout,
    cursor,
    lookback: lookbackMs,
    sourceConfig,
  };
  return Object.fromEntries(Object.entries(parts).map(([name, value]) => [name, hashOf(sketch(value)).slice(0, 8)]));
}

export function fieldsFingerprint({ layout, fields, key }: CollectionSchema): string {
  const own = fields.filter(({ hidden }) => !hidden);
  return hashOf(JSON.stringify([layout, key, own.map(({ name, type }) => [name, type])]));
}

export function columnsFingerprint({ fields, key }: CollectionSchema): string {
  return hashOf(JSON.stringify([key, fields.map(({ name, type, native }) => [name, type, native?.type])]));
}

/** A source's location, the same from any working folder. */
export function placeOf({ backend, location }: StoreDriver): string {
  const isPath = ['file', 'sqlite', 'duckdb'].includes(backend) && location !== '-';
  return `${backend} ${isPath ? resolve(location) : location}`;
}
