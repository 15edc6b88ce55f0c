import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ConfigurationError } from '@kn/data';
import { type FormatOptions, kindOfFile, requireKind, stemOf } from '@kn/formats';
import { ifPresent, ignore, onDisk } from '../disk/faults.js';
import type { Catalog } from './catalog.js';

/** What would leave the folder, hide the file, or be refused or mean a device on some system. */
const UNSAFE = /[%/\\:*?"<>|\p{Cc}]|^[.~]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./giu;

const MAX_NAME_BYTES = 240;

function stemFor(name: string): string {
  return name.replace(UNSAFE, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/** A stem that kn would not have written, such as `100%`, is the name as it stands. */
function nameIn(stem: string): string {
  try {
    const name = decodeURIComponent(stem);
    return stemFor(name) === stem ? name : stem;
  } catch {
    return stem;
  }
}

/** Equal for names that some file systems take for one. */
const folded = (file: string): string => file.normalize('NFD').toUpperCase().toLowerCase();

/** Hidden files and the owner files of office programs are no data. */
export const isIncidental = (file: string): boolean => file.startsWith('.') || file.startsWith('~$');

/** Whether a folder takes a file of this name for a collection. */
export function isDataFile(file: string, { format }: FormatOptions): boolean {
  const kind = isIncidental(file) ? undefined : kindOfFile(file);
  return kind !== undefined && (!format || kind.format === kindOfFile(file, { format })?.format);
}

/** One collection for each file. With a `format`, files of other formats are left alone. */
export function folder(path: string, options: FormatOptions): Catalog {
  const { format, gzip } = requireKind('', { ...options, format: options.format ?? 'jsonl' });
  const ending = `.${options.format ?? format}${gzip ? '.gz' : ''}`;

  async function contents(): Promise<{ all: string[]; files: Map<string, string> }> {
    const entries = (await onDisk('read', path, () => ifPresent(readdir(path, { withFileTypes: true })))) ?? [];
    const byName = new Map<string, string[]>();
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (!isDataFile(entry.name, options)) continue;
      if (!entry.isFile() && !(await stat(join(path, entry.name)).catch(ignore))?.isFile()) continue;
      const name = nameIn(stemOf(entry.name));
      byName.set(name, [...(byName.get(name) ?? []), entry.name]);
    }
    // Files that share a stem go by their whole names.
    const pairs = [...byName].flatMap(([name, same]) =>
      same.map((file) => [same.length > 1 ? file : name, file] as const),
    );
    return { all: entries.map(({ name }) => name), files: new Map(pairs) };
  }

  return {
    folder: path,
    names: async () => [...(await contents()).files.keys()],
    async find(name) {
      const file = (await contents()).files.get(name);
      return file === undefined ? undefined : join(path, file);
    },
    async place(names) {
      const { all, files } = await contents();
      const taken = new Map(all.map((file) => [folded(file), file]));
      return names.map((name) => {
        const stored = files.get(name);
        if (stored !== undefined) return join(path, stored);
        const file = stemFor(name) + ending;
        if (name === '' || !name.isWellFormed() || Buffer.byteLength(file) > MAX_NAME_BYTES) {
          throw new ConfigurationError(
            `The collection "${name.slice(0, 60)}" cannot name a file. Give it a shorter, plain name.`,
          );
        }
        const rival = taken.get(folded(file));
        if (rival !== undefined) {
          const clash =
            rival === file ? 'whose stem is not its alone' : `and some disks take ${file} for the same file`;
          throw new ConfigurationError(
            `"${name}" cannot be written to ${path}: there is ${rival}, ${clash}. Rename one.`,
          );
        }
        taken.set(folded(file), file);
        return join(path, file);
      });
    },
  };
}
