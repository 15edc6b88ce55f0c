import { UnsupportedError } from '@kn/data';
import type { StoreDriver } from '@kn/data/driver';
import { JSON_ROWS } from '@kn/data/internal';
import {
  adaptSchema,
  type ByteSink,
  FileLoad,
  type FormatOptions,
  type LocalFile,
  localCopy,
  openFile,
  requireKind,
} from '@kn/formats';
import { codeOf, diskFault, ignore } from '../disk/faults.js';
import { pathSource } from '../disk/sources.js';
import { readOnlyStore } from '../store/read-only-store.js';

/** Standard input or a pipe. It is first copied to a temporary file, since the whole of a column decides its type. */
export function inputStore(
  location: string,
  name: string,
  stream: () => AsyncIterable<Uint8Array>,
  options: FormatOptions,
): StoreDriver {
  let copy: LocalFile | undefined;
  async function* open(): AsyncGenerator<Uint8Array> {
    try {
      yield* stream();
    } catch (cause) {
      throw diskFault('read', location, cause);
    }
  }
  return readOnlyStore({
    location,
    name,
    why: 'it is an input stream',
    async open() {
      copy = await localCopy({ name: location, open });
      return openFile(pathSource(location, copy.path), name, options);
    },
    identify: () => `input:${location}`,
    close: async () => copy?.release(),
  });
}

/** Once the reader has gone, as `head` does, the rest is dropped. */
function standardOutput(): ByteSink {
  let closed = false;
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => {
        if (closed) return resolve();
        process.stdout.write(bytes, (error) => {
          closed = codeOf(error) === 'EPIPE';
          if (error && !closed) reject(diskFault('write', 'standard output', error));
          else resolve();
        });
      }),
  };
}

export function outputStore(name: string, options: FormatOptions): StoreDriver {
  const kind = requireKind('', { ...options, format: options.format ?? 'jsonl' });
  const refuse = (): never => {
    throw new UnsupportedError('Standard output can only be the target of a move. To read "-", open it with readOnly.');
  };
  return {
    backend: 'file',
    location: 'standard output',
    only: name,
    list: () => [],
    describe: () => undefined,
    create: refuse,
    collection: refuse,
    drop: refuse,
    close: () => undefined,
    adapt: (schemas, notes) => Promise.all(schemas.map((schema) => adaptSchema(kind.format, schema, notes))),
    load(_requests, notes) {
      // A failed write reaches its callback, and would also be thrown if nothing listened.
      if (!process.stdout.listeners('error').includes(ignore)) process.stdout.on('error', ignore);
      let load: FileLoad | undefined;
      return {
        atomic: false,
        async open({ schema, mode, distinct }) {
          const opened = new FileLoad({ sink: standardOutput(), kind, options, notes, schema, mode, distinct });
          load = opened;
          return {
            write: (batch) => opened.write(batch),
            encodings: (await opened.encodings()).filter((encoding) => encoding === JSON_ROWS),
            writeEncoded: (batch) => opened.writeEncoded(batch),
          };
        },
        commit: () => load?.finish(),
        abort: () => load?.abort(),
      };
    },
  };
}
