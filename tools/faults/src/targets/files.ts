import {
  appendFileSync,
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { NEW, type Row } from '../tables.js';
import type { Place, Target, TargetKind } from './target.js';

export interface Format {
  readonly ending: string;
  readonly header: string;
  parse(text: string): Row[];
  line(row: Row): string;
}

const linesOf = (text: string): string[] => text.split(/\r?\n/).filter(Boolean);

export const CSV: Format = {
  ending: '.csv',
  header: 'id,note\n',
  parse: (text) =>
    linesOf(text)
      .slice(1)
      .map((line) => line.split(','))
      .map(([id, note = '']) => ({ id: Number(id), note })),
  line: ({ id, note }) => `${id},${note}\n`,
};

const JSON_LINES: Format = {
  ending: '.jsonl',
  header: '',
  parse: (text) => linesOf(text).map((line) => JSON.parse(line)),
  line: (row) => `${JSON.stringify(row)}\n`,
};

export const textOf = (format: Format, rows: readonly Row[]): string => format.header + rows.map(format.line).join('');

/** Its client knows nothing of kn's locks. It appends a new row, and for any other change writes the file over. */
export function filesIn(folder: string, format: Format): Place {
  const pathOf = (name: string): string => join(folder, name + format.ending);
  const rowsOf = (name: string): Row[] | undefined =>
    existsSync(pathOf(name)) ? format.parse(readFileSync(pathOf(name), 'utf8')) : undefined;
  async function write(name: string, id: number, row?: Row): Promise<boolean> {
    const rows = rowsOf(name);
    const others = rows?.filter((other) => other.id !== id) ?? [];
    if (row && others.length === rows?.length) appendFileSync(pathOf(name), format.line(row));
    else writeFileSync(pathOf(name), textOf(format, row ? [...others, row] : others));
    return true;
  }
  return {
    read: async (name) => rowsOf(name),
    connect: () => ({
      put: (name, row) => write(name, row.id, row),
      remove: (name, id) => write(name, id),
      loaded: async (name) => existsSync(pathOf(name)) && readFileSync(pathOf(name)).includes(NEW),
    }),
  };
}

function filesTarget(folder: string, address: string, format: Format): Target {
  const pathOf = (name: string): string => join(folder, name + format.ending);
  const stateFiles = (): string[] => readdirSync(folder).filter((file) => file.endsWith('.kn-state'));
  const states = async (): Promise<string[]> =>
    stateFiles().flatMap((file) => Object.values<string>(JSON.parse(readFileSync(join(folder, file), 'utf8')).records));
  return {
    ...filesIn(folder, format),
    address: () => address,
    customize: async (name) => chmodSync(pathOf(name), 0o640),
    definition: async (name) => `mode ${statSync(pathOf(name)).mode.toString(8)}`,
    async leftovers(names) {
      const made = (await states()).length > 0 ? stateFiles() : [];
      const allowed = [...names.map((name) => name + format.ending), ...made];
      return readdirSync(folder).filter((file) => !allowed.includes(file));
    },
    states,
    deleteState: async (path) => rmSync(path),
  };
}

export const file: TargetKind = {
  rows: 12_000,
  single: true,
  rewrites: true,
  open: (folder, stem) => filesTarget(folder, join(folder, `${stem}0.csv`), CSV),
};

export const folder: TargetKind = {
  rows: 6000,
  rewrites: true,
  open: (path) => filesTarget(path, `${path}/`, JSON_LINES),
};
