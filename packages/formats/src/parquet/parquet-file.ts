import { copyFile, symlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import { type Field, SerializationError, UnsupportedError } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import { scratchFailure } from '../bytes/scratch.js';
import type { Engine } from '../duckdb/engine.js';
import { type EngineResult, runStatement } from '../duckdb/results.js';
import { type ColumnType, mapType, quoted, typeSql } from '../duckdb/types/column-type.js';
import { fieldOfType } from '../duckdb/types/fields.js';
import { type Footer, readFooter } from './footer.js';
import { MANIFEST_KEY, type Manifest, parseManifest } from './manifest.js';
import { copyAsRaw, type DeclaredColumn, declaredColumns } from './raw-columns.js';
import { storedType } from './stored-types.js';

export interface ParquetColumn {
  readonly field: Field;
  /** How to read its vectors. */
  readonly type: ColumnType;
}

/** A Parquet file whose footer has been read. */
export interface ParquetFile {
  /** What to select from. */
  readonly relation: string;
  readonly columns: readonly ParquetColumn[];
  readonly schema: Omit<CollectionSchema, 'name'>;
  readonly count: number;
  readonly footer: Footer;
}

/** DuckDB takes a path as a glob, so it is shown the file under a plain name. */
const literal = (path: string): string => quoted(path.replace(/[*?[]/g, '[$&]'), "'");

const relationOf = (path: string): string => `read_parquet(${literal(path)}, hive_partitioning = false)`;

function rawColumn({ name, raw }: DeclaredColumn, found: ColumnType): ParquetColumn {
  let position = 0;
  const type = mapType(found, (part) => (part.kind === 'scalar' ? (raw[position++] ?? part) : part));
  if (position !== raw.length || typeSql(type) !== typeSql(found)) {
    throw new UnsupportedError(`kn cannot read the Parquet column "${name}" exactly. Rewrite it with plainer types.`);
  }
  return { field: { name, ...(type.kind === 'scalar' ? type.field : { type: 'json' }) }, type };
}

function columnOf(declared: DeclaredColumn, found: ColumnType, manifest: Manifest | undefined): ParquetColumn {
  const { name } = declared;
  // Another tool may have changed the columns and kept the metadata.
  const entry = manifest?.fields.get(name);
  const known = entry && typeSql(storedType(entry.type)) === typeSql(found) ? entry : undefined;
  const { field, type } = declared.raw.some(Boolean)
    ? rawColumn(declared, found)
    : { field: fieldOfType(name, known?.type ?? found), type: known ? storedType(known.type) : found };
  return { field: declared.required || known?.required ? { ...field, required: true } : field, type };
}

/** `name` is for messages. The result is good for as long as the engine is open. */
export async function inspectParquet(engine: Engine, path: string, name: string): Promise<ParquetFile> {
  const link = engine.scratchPath('file.parquet');
  await symlink(resolve(path), link).catch(() => copyFile(path, link));
  const connection = await engine.instance.connect();
  const query = (sql: string): Promise<EngineResult> => runStatement(connection, { sql });
  try {
    await query('SET GLOBAL enable_geoparquet_conversion = false');
    const count = Number((await query(`SELECT num_rows FROM parquet_file_metadata(${literal(link)})`)).rows[0]?.[0]);
    const metadata = `SELECT decode(value) FROM parquet_kv_metadata(${literal(link)}) WHERE key = '${MANIFEST_KEY}'`;
    const text = (await query(metadata)).rows[0]?.[0];
    const manifest = typeof text === 'string' ? parseManifest(text, name) : undefined;

    const footer = await readFooter(link);
    const declared = declaredColumns(footer);
    const raw = declared.find((column) => column.raw.some(Boolean));
    const readable = raw ? engine.scratchPath('raw.parquet') : link;
    if (raw) await copyAsRaw(link, footer, readable).catch((cause: unknown) => Promise.reject(scratchFailure(cause)));
    const { types } = await query(`SELECT * FROM ${relationOf(readable)} LIMIT 0`);
    if (types.length !== declared.length || new Set(declared.map((column) => column.name)).size < types.length) {
      throw new SerializationError(
        `The columns of ${name} cannot be told apart by name. Rewrite it with unique names.`,
      );
    }

    const columns = declared.map((column, position) => columnOf(column, types[position] as ColumnType, manifest));
    const fields = columns.map(({ field }) => field);
    const key = manifest?.key.every((part) => fields.some((field) => field.name === part)) ? manifest.key : [];
    const readOnly = raw && {
      readOnly: `kn cannot write the type of its column "${raw.name}", so move it to a new file`,
    };
    return {
      relation: relationOf(readable),
      columns,
      count,
      footer,
      schema: { layout: 'native', fields, key, ...readOnly },
    };
  } finally {
    connection.closeSync();
  }
}
