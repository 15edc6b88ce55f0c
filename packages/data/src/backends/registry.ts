import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BackendModule } from '../contract/backend.js';
import { BackendNotFoundError, messageOf } from '../errors/errors.js';
import { suggest } from '../errors/suggest.js';
import type { Awaitable } from '../flow/steps.js';
import { memoryModule } from '../memory/memory-store.js';

const PACKAGED: readonly string[] = ['file', 'sqlite', 'duckdb', 'postgres', 'elasticsearch', 's3', 'redis'];

const ALIASES: ReadonlyMap<string, string> = new Map([['postgresql', 'postgres']]);

const modules = new Map<string, BackendModule>([['memory', memoryModule]]);

/** Makes a backend available by name: your own, or one of kn's in a bundle, where packages cannot be looked up. */
export function registerBackend(name: string, module: BackendModule): void {
  modules.set(name, module);
}

/** This package does not depend on the backends, so they are sought from the application's side first. */
function locate(name: string): string {
  const origins: (() => string)[] = [
    () => realpathSync(process.argv[1] ?? ''),
    () => import.meta.url,
    () => join(process.cwd(), 'package.json'),
  ];
  for (const origin of origins) {
    try {
      return createRequire(origin()).resolve(`@kn/backend-${name}`);
    } catch {
      // Not installed there.
    }
  }
  throw new BackendNotFoundError(`The ${name} backend is not installed. Install the package @kn/backend-${name}.`);
}

/** Finds a backend by name, loading its package on first use. */
export function loadBackend(given: string, synchronous: boolean): Awaitable<BackendModule> {
  const name = ALIASES.get(given) ?? given;
  const known = modules.get(name);
  if (known) return known;
  if (!PACKAGED.includes(name)) {
    const names = new Set([...modules.keys(), ...PACKAGED]);
    throw new BackendNotFoundError(`There is no backend "${name}". ${suggest(String(name), names)}`);
  }
  const path = locate(name);
  const keep = ({ backend }: { backend: BackendModule }): BackendModule => {
    modules.set(name, backend);
    return backend;
  };
  const fail = (cause: unknown): never => {
    throw new BackendNotFoundError(`@kn/backend-${name} failed to load: ${messageOf(cause)}. Reinstall it.`, { cause });
  };
  if (!synchronous) return import(pathToFileURL(path).href).then(keep, fail);
  try {
    return keep(createRequire(import.meta.url)(path));
  } catch (cause) {
    return fail(cause);
  }
}
