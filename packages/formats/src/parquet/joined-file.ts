import { createReadStream } from 'node:fs';
import type { ByteSink } from '../bytes/bytes.js';
import { readFooter } from './footer.js';
import { KEY_VALUES } from './foreign-metadata.js';
import { changed, entryAt, listBytes, type Struct, structBytes, withBytes } from './thrift.js';

const MAGIC = 'PAR1';

const FILE = { rows: 3, groups: 4 };

/** The ids of the fields that hold a place in the file, and of the one that leads to more of them. */
const GROUP = { offsets: [5], chunks: 1, ordinal: 7 };
const CHUNK = { offsets: [2, 4, 6], column: 3 };
const COLUMN = { offsets: [9, 10, 11, 14] };

/** An offset of 0 stands for none. */
function shifted(struct: Struct, { offsets }: { offsets: number[] }, by: number): Struct {
  const used = offsets.filter((id) => entryAt(struct, id));
  return changed(struct, Object.fromEntries(used.map((id) => [id, Number(entryAt(struct, id)) + by])));
}

function shiftedGroup(group: Struct, by: number): Buffer {
  const chunks = (entryAt(group, GROUP.chunks) as Struct[]).map((chunk) => {
    const column = shifted(entryAt(chunk, CHUNK.column) as Struct, COLUMN, by);
    return structBytes(withBytes(shifted(chunk, CHUNK, by), CHUNK.column, structBytes(column)));
  });
  const unnumbered = changed(shifted(group, GROUP, by), { [GROUP.ordinal]: undefined });
  return structBytes(withBytes(unnumbered, GROUP.chunks, listBytes(chunks)));
}

/** Sends the row groups of several Parquet files, which share a schema and have no page index, to a sink as one file. */
export class JoinedFile {
  readonly #sink: ByteSink;
  readonly #entries: readonly Struct[];
  readonly #groups: Buffer[] = [];
  #metadata: Struct | undefined;
  #rows = 0;
  #length = 0;

  /** `entries` are added to the key-value list that the files have. */
  constructor(sink: ByteSink, entries: readonly Struct[]) {
    this.#entries = entries;
    this.#sink = sink;
  }

  async add(path: string): Promise<void> {
    const footer = await readFooter(path);
    const start = this.#metadata ? MAGIC.length : 0;
    const metadata = footer.metadata();
    for (const group of entryAt(metadata, FILE.groups) as Struct[])
      this.#groups.push(shiftedGroup(group, this.#length - start));
    this.#metadata ??= metadata;
    this.#rows += Number(entryAt(metadata, FILE.rows));
    this.#length += footer.offset - start;
    if (footer.offset === start) return;
    for await (const chunk of createReadStream(path, { start, end: footer.offset - 1, highWaterMark: 2 ** 20 }))
      await this.#sink.write(chunk as Buffer);
  }

  /** At least one file must have been added. */
  async finish(): Promise<void> {
    const counted = changed(this.#metadata as Struct, { [FILE.rows]: this.#rows });
    const entries = [...(entryAt(counted, KEY_VALUES) as Struct[]), ...this.#entries];
    const annotated = withBytes(counted, KEY_VALUES, listBytes(entries.map(structBytes)));
    const footer = structBytes(withBytes(annotated, FILE.groups, listBytes(this.#groups)));
    const length = Buffer.alloc(4);
    length.writeUInt32LE(footer.length);
    await this.#sink.write(Buffer.concat([footer, length, Buffer.from(MAGIC)]));
  }
}
