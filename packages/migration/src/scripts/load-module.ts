import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { ConfigurationError, KnError, type RecordSchema } from '@kn/data';
import { locateError, messageOf, parseJson } from '@kn/data/driver';
import { suggestFile } from '@kn/data/internal';
import { Schema } from '@kn/validation';
import { type Transform, transformFunction } from '../transform/transform.js';

/** A script gets the running copies of these, so it needs no install of its own and its classes are recognised. */
const LENT = ['@kn/data', '@kn/data/driver', '@kn/validation', '@kn/migration'];

function checkExists(path: string): string {
  if (existsSync(path)) return resolve(path);
  throw new ConfigurationError(`There is no file ${path}. Check the path.${suggestFile(path)}`);
}

/** Runs a JavaScript or TypeScript module that the user named, and returns its exports. */
export async function loadModule(path: string): Promise<Record<string, unknown>> {
  const file = checkExists(path);
  const { createJiti } = await import('jiti');
  const { resolve: locate } = createRequire(import.meta.url);
  const alias = Object.fromEntries(LENT.map((name) => [name, locate(name)]));
  const loader = createJiti(file, {
    alias,
    nativeModules: LENT,
    fsCache: false,
    moduleCache: false,
    interopDefault: false,
  });
  try {
    return await loader.import<Record<string, unknown>>(file);
  } catch (cause) {
    throw new ConfigurationError(`Cannot load ${path}: ${messageOf(cause)}`, { cause });
  }
}

const files = new WeakMap<object, string>();

/** The file that a transform or a schema was loaded from, if it was. */
export function fileOf(loaded: object | undefined): string | undefined {
  return loaded && files.get(loaded);
}

/** The default export or, for CommonJS, `module.exports`. */
async function loadDefault<T extends object>(path: string, check: (value: unknown) => T): Promise<T> {
  const module = path.toLowerCase().endsWith('.json') ? undefined : await loadModule(path);
  try {
    const loaded = check(
      module ? (module.default ?? module) : parseJson(readFileSync(checkExists(path), 'utf8').replace(/^\ufeff/, '')),
    );
    files.set(loaded, resolve(path));
    return loaded;
  } catch (error) {
    if (!KnError.is(error)) throw error;
    throw locateError(new ConfigurationError(error.message, { cause: error }), path);
  }
}

/** The default export of a module: a `Migration`, a pipeline, or a function of a `DataRecord`. */
export function loadTransform(path: string): Promise<Transform> {
  return loadDefault(path, (value) => transformFunction(value as Transform) && (value as Transform));
}

/** A JSON Schema file, or a module whose default export is a Standard Schema or a JSON Schema. */
export function loadSchema(path: string): Promise<RecordSchema> {
  return loadDefault(path, (value) =>
    (value as RecordSchema | undefined)?.['~standard'] ? (value as RecordSchema) : Schema.fromJSONSchema(value),
  );
}
