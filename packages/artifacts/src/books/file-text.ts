import { createReadStream } from 'node:fs';
import { CollectionNotFoundError, DatabaseOperationError, KnError, SerializationError } from '@kn/data';
import { messageOf } from '@kn/data/driver';

export const systemCode = (error: unknown): unknown => (error as { code?: unknown } | null)?.code;

/** Gives the file system's faults a name. Any other error stays as it is. */
export function fileError(cause: unknown, verb: 'read' | 'write', path: string): unknown {
  if (KnError.is(cause) || !(cause instanceof Error && 'syscall' in cause)) return cause;
  if (verb === 'read' && systemCode(cause) === 'ENOENT') {
    return new CollectionNotFoundError(`There is no file ${path}. Check the path.`, { cause });
  }
  return new DatabaseOperationError(`Cannot ${verb} ${path}: ${messageOf(cause)}.`, { cause });
}

/** JSON starts with an ASCII character, so UTF-16 shows in the first two bytes even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : 'utf-8';
}

/** A file's text in pieces, without its byte-order mark. With `lenient`, bytes that are no text become U+FFFD. */
export async function* textOf(path: string, lenient = false): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const bytes of createReadStream(path) as AsyncIterable<Buffer>) {
      decoder ??= new TextDecoder(encodingOf(bytes), { fatal: !lenient });
      yield decoder.decode(bytes, { stream: true });
    }
    yield decoder?.decode() ?? '';
  } catch (cause) {
    if (systemCode(cause) !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw fileError(cause, 'read', path);
    throw new SerializationError(`${path} is not ${decoder?.encoding.toUpperCase()} text. Save it as UTF-8.`, {
      cause,
    });
  }
}
