import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { CollectionNotFoundError, SerializationError, UnsupportedError } from '@kn/data';
import type { Backend, BackendModule, ConnectOptions, StoreDriver } from '@kn/data/driver';
import { kindOfFile, stemOf } from '@kn/formats';
import { checkConfig, type FileConfig, refuseWriteOptions } from './config.js';
import { ifPresent, onDisk } from './disk/faults.js';
import { type Catalog, singleFile, workbook } from './places/catalog.js';
import { folder } from './places/folder.js';
import { folderUnion, globStore, isPattern } from './places/glob.js';
import { localFiles } from './places/members.js';
import { inputStore, outputStore } from './places/streams.js';
import { fileStore } from './store/file-store.js';
import { Shelf } from './store/shelf.js';

function catalogOf(config: FileConfig, isFolder: boolean): Catalog | Promise<Catalog> {
  const { path, collection } = config;
  if (isFolder) return folder(path, config);
  if (kindOfFile(path, config)?.format === 'xlsx') return workbook(path, collection !== undefined);
  return singleFile(path, collection ?? stemOf(path));
}

async function connect(config: FileConfig, options: ConnectOptions): Promise<StoreDriver> {
  const { path, collection } = config;
  if (path === '-' && !options.mustExist) return outputStore(collection ?? 'stdout', config);
  if (path === '-') return inputStore('standard input', collection ?? 'stdin', () => process.stdin, config);
  const stats = await onDisk('read', path, () => ifPresent(stat(path)));
  if (!stats && isPattern(path, options.mustExist)) {
    refuseWriteOptions(config, `the pattern ${path}`);
    return globStore(path, collection, config);
  }
  if (!stats && options.mustExist) throw new CollectionNotFoundError(`${path} does not exist. Check the path.`);
  if (options.mustExist && stats?.isFile() && stats.size === 0 && kindOfFile(path, config)?.format === 'xlsx') {
    throw new SerializationError(`${path} is empty, so it is no workbook. Export it again.`);
  }
  if (stats && !stats.isFile() && !stats.isDirectory()) {
    // A device may never end, and a pipe cannot be swapped for new contents.
    if (!options.mustExist || !stats.isFIFO()) {
      throw new UnsupportedError(`${path} is not a regular file. For standard input or output, give "-".`);
    }
    return inputStore(path, collection ?? stemOf(path), () => createReadStream(path), config);
  }
  const isFolder = stats?.isDirectory() ?? /[/\\]$/.test(path);
  const catalog = await catalogOf(config, isFolder);
  const store = fileStore(new Shelf(catalog, config, options));
  return isFolder ? { ...store, union: () => folderUnion(path, catalog, config) } : store;
}

/**
 * A file, a folder of files, a glob, or standard input or output.
 *
 * @example
 * await using users = await Database.open(file({ path: 'users.json', pretty: true }));
 */
export function file(config: FileConfig): Backend {
  checkConfig(config);
  const own = { ...config };
  return {
    name: 'file',
    collection: own.collection,
    connect: async (options) => ({ ...(await connect(own, options)), ...localFiles(own, options.mustExist) }),
    ...localFiles(own),
  };
}

export const backend: BackendModule = {
  fromAddress: (path, collection, config) =>
    file({ ...config, path, ...(collection === undefined ? {} : { collection }) }),
  fromConfig: (config) => file(config as unknown as FileConfig),
};
