import { ConfigurationError, MigrationError } from '@kn/data';
import type { StoreDriver } from '@kn/data/driver';
import { isAmong, type LocalFiles, localFilesOf, realPathOf } from '@kn/data/internal';
import { fileOf } from '../scripts/load-module.js';
import type { Endpoint } from '../source/endpoint.js';
import type { MoveOptions } from './options.js';

const filesOf = (driver: StoreDriver): LocalFiles => localFilesOf(driver, driver.backend, driver.location);

async function filesWritten(source: Endpoint, { driver, collection = source.collection }: Endpoint): Promise<string[]> {
  const listed = collection === undefined && driver.backend === 'file' ? await source.driver.list() : [];
  const names = collection === undefined ? listed.flatMap(({ name, view }) => (view ? [] : name)) : [collection];
  return filesOf(driver).filesFor(names);
}

/** A written file that the source includes. Two collections of one file are told apart later, by their names. */
async function sharedFile(source: Endpoint, target: Endpoint, written: readonly string[]): Promise<string | undefined> {
  const { driver } = source;
  const own = await realPathOf(driver.location).catch(() => undefined);
  if (driver.backend !== 'file' && own === (await realPathOf(target.driver.location).catch(() => undefined)))
    return undefined;
  const files = filesOf(driver);
  for (const path of written)
    if ((await files.includesFile(path, source.collection)) && (await realPathOf(path)) !== own) return path;
  return undefined;
}

/** Refuses a move that would write a file which is, or would then be, part of its source or in two roles. */
export async function checkOverlaps(source: Endpoint, target: Endpoint, options: MoveOptions): Promise<void> {
  const { rejects, transform, schema } = options;
  for (const [role, { driver, collection }] of Object.entries({ source, target })) {
    if (rejects === undefined || !(await filesOf(driver).includesFile(rejects, collection))) continue;
    throw new ConfigurationError(
      `The rejects file ${rejects} is, or would become, part of the ${role}, ${driver.location}. Name a file elsewhere.`,
    );
  }
  const written = await filesWritten(source, target);
  for (const [role, code] of Object.entries({ transform, schema })) {
    const file = fileOf(code);
    if (file === undefined || !(await isAmong(file, [...written, rejects ?? []].flat()))) continue;
    throw new ConfigurationError(
      `The move would write over its ${role}, ${file}. Name another target or rejects file.`,
    );
  }
  const shared = await sharedFile(source, target, written);
  if (shared === undefined) return;
  if (await isAmong(shared, [source.driver.location])) {
    throw new MigrationError(
      `The source and the target are the same: ${shared} is a link to ${source.driver.location}. Name another target.`,
    );
  }
  throw new ConfigurationError(
    `The target ${shared} is, or would become, part of the source, ${source.driver.location}. Choose another target.`,
  );
}
