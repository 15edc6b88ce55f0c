import { posix } from 'node:path';
import { SerializationError } from '@kn/data';
import { checkFormat } from '@kn/data/driver';
import type { ByteSource } from '../bytes/bytes.js';
import { Archive } from './archive.js';
import { APPLICATION, partsFor, WORKBOOK_FORMAT } from './package-parts.js';
import { type Appearance, appearanceOf } from './serials.js';
import { readPart, unescapeCell } from './xml.js';

export interface Sheet {
  readonly name: string;
  readonly path: string;
}

/** What the cells of every sheet refer to. */
export interface Shared {
  readonly strings: readonly string[];
  /** By style. */
  readonly appearances: readonly Appearance[];
}

export interface Workbook {
  readonly archive: Archive;
  readonly sheets: readonly Sheet[];
  readonly date1904: boolean;
  /** kn wrote it and nothing has saved it since, so it holds values only and can be written again without loss. */
  readonly ours: boolean;
  shared(): Promise<Shared>;
}

interface Relationship {
  readonly id: string | undefined;
  readonly type: string;
  readonly path: string;
}

/** Any cell may refer to any shared string, so they are all held in memory. */
const MAX_SHARED_BYTES = 2 ** 29;

async function relationshipsOf(archive: Archive, part: string): Promise<Relationship[]> {
  const found: Relationship[] = [];
  const folder = posix.dirname(part);
  await readPart(archive, posix.join(folder, '_rels', `${posix.basename(part)}.rels`), {
    open(tag, { Id: id, Type: type = '', Target: target = '' }) {
      const path = target.startsWith('/') ? target.slice(1) : posix.join(folder, target);
      if (tag === 'Relationship') found.push({ id, type: posix.basename(type), path });
    },
  });
  return found;
}

async function stringsIn(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  let [current, inText, phonetic, bytes] = ['', false, false, 0];
  const count = (more: number): void => {
    bytes += more;
    if (bytes <= MAX_SHARED_BYTES) return;
    throw new SerializationError(`${archive.name} has more shared text than the limit of 512 MB. Save it as CSV.`);
  };
  await readPart(archive, path, {
    open(tag) {
      if (tag === 'rPh') phonetic = true;
      inText = tag === 't' && !phonetic;
    },
    text(text) {
      if (!inText) return;
      count(text.length);
      current += text;
    },
    close(tag) {
      inText = false;
      if (tag === 'rPh') phonetic = false;
      if (tag !== 'si') return;
      count(32);
      strings.push(unescapeCell(current));
      current = '';
    },
  });
  return strings;
}

async function appearancesIn(archive: Archive, path: string): Promise<Appearance[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const ids: string[] = [];
  let section = '';
  await readPart(archive, path, {
    open(tag, { numFmtId, formatCode }) {
      if (tag === 'numFmts' || tag === 'cellXfs') section = tag;
      else if (tag === 'numFmt' && section === 'numFmts') codes.set(numFmtId, formatCode);
      else if (tag === 'xf' && section === 'cellXfs') ids.push(numFmtId ?? '0');
    },
    close(tag) {
      if (tag === section) section = '';
    },
  });
  return ids.map((id) => appearanceOf(Number(id), codes.get(id)));
}

async function isOurs(archive: Archive, sheets: readonly Sheet[]): Promise<boolean> {
  if (!archive.has('docProps/app.xml')) return false;
  const said = new Map<string, string>();
  let within = '';
  await readPart(archive, 'docProps/app.xml', {
    open(tag) {
      within = tag;
    },
    text: (text) => void said.set(within, text),
  });
  if (said.get('Application') !== APPLICATION) return false;
  // Asked before the parts are, since a later format may have others.
  checkFormat(Number(said.get('AppVersion')), WORKBOOK_FORMAT, archive.name);
  const parts = [...partsFor(sheets.map(({ name }) => name)).keys()];
  return archive.size === parts.length + sheets.length && parts.every((path) => archive.has(path));
}

async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main =
    (await relationshipsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
  const related = await relationshipsOf(archive, main);
  const sheets: Sheet[] = [];
  let date1904 = false;
  await readPart(archive, main, {
    open(tag, attributes) {
      if (tag === 'workbookPr' && attributes.date1904)
        date1904 = attributes.date1904 === '1' || attributes.date1904 === 'true';
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const target = related.find((relationship) => relationship.id === id);
      if (target?.type === 'worksheet') sheets.push({ name: unescapeCell(attributes.name ?? ''), path: target.path });
    },
  });
  const [strings, styles] = ['sharedStrings', 'styles'].map((kind) => related.find(({ type }) => type === kind)?.path);
  const readShared = async (): Promise<Shared> => ({
    strings: strings && archive.has(strings) ? await stringsIn(archive, strings) : [],
    appearances: styles ? await appearancesIn(archive, styles) : [],
  });
  let shared: Promise<Shared> | undefined;
  return { archive, sheets, date1904, ours: await isOurs(archive, sheets), shared: () => (shared ??= readShared()) };
}

/** Close its archive when done. */
export async function openWorkbook(source: ByteSource): Promise<Workbook> {
  const archive = await Archive.open(source);
  try {
    return await readWorkbook(archive);
  } catch (error) {
    await archive.close();
    throw error;
  }
}
