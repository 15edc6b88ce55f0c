import { type KnError, Query, type RecordSchema, type RetryPolicy } from '@kn/data';
import {
  type Awaitable,
  type Batch,
  type CollectionSchema,
  fieldNamed,
  type PartitionReader,
  type ScanOptions,
  type Selection,
} from '@kn/data/driver';
import { bindQuery, partsOf, type QueryParts, refsOf } from '@kn/data/internal';
import type { Piece } from '../source/pieces.js';
import { type Encodings, scanPieces } from '../source/scan.js';
import { shapeColumns } from './columns.js';
import type { ShapeOptions } from './options.js';
import { columnStage, type Parcel } from './parcel.js';

export interface FeedSetup {
  readonly driver: { collection(schema: CollectionSchema): PartitionReader };
  /** Surveyed. */
  readonly source: CollectionSchema;
  /** What the shaped rows are, where that was learnt from a whole of which this source is a part. */
  readonly shaped?: CollectionSchema;
  readonly options: ShapeOptions;
  /** The collection that the rows will go into, if it exists. */
  readonly stored?: CollectionSchema;
  readonly validator?: RecordSchema;
  readonly runId: string;
  readonly scan: ScanOptions;
  readonly retry?: RetryPolicy;
  /** How many batches may be in user code at once. */
  readonly parallel?: number;
  /** The feed will be read more than once, so what user code makes is kept. */
  readonly reread?: boolean;
  /** Changes what is read of the source, as an incremental move does. */
  readonly narrow?: (selection: Selection) => Selection;
  /** Hears of each row that fails ahead of the writing, and may throw to stop there. */
  readonly onEarlyFailure?: (batch: Batch, position: number, error: KnError) => void;
}

/** One source collection's rows, as the options shape them. */
export interface Feed {
  readonly source: CollectionSchema;
  readonly selection: Selection;
  /** What the shaped rows are. */
  readonly schema: CollectionSchema;
  /** Each source row gives one row with the same key, so a key that the source enforces is still distinct. */
  readonly keepsKeys: boolean;
  /** The rows come out as they went in. */
  readonly verbatim: boolean;
  /** Reading the same source again gives the same rows: no user code runs, and no id is made up. */
  readonly repeatable: boolean;
  /** `shape` must see every row, also those that a resumed move does not write again. */
  readonly remembers: boolean;
  pieces(encodings?: Encodings): AsyncIterable<Piece>;
  /** `first` is the place of the piece's first row in its collection. */
  shape(piece: Piece, first: number): Awaitable<Parcel>;
  close(): void;
}

/** The options' filter and limit, joined with their query. */
export function queryOf({ query = new Query(), where, limit }: ShapeOptions): QueryParts {
  const filtered = where === undefined ? query : query.where(where);
  return partsOf((limit === undefined ? filtered : filtered.limit(limit)) as Query);
}

/**
 * Asks a text format for a cell as it was written where it is bound for a text column: `1.50` or `TRUE` would
 * otherwise be read as a value and spelled anew. Not where a filter or user code expects the value.
 */
function withHints({ source, options, stored }: FeedSetup, selection: Selection): CollectionSchema {
  const { rename = {}, cast = {} } = options;
  const compared = new Set(
    [...refsOf(selection.filter), ...selection.sort.map(({ ref }) => ref)].map(({ field }) => field),
  );
  const seen = options.filter ?? options.transform ?? options.schema;
  const fields = source.fields.map((field) => {
    const name = Object.hasOwn(rename, field.name) ? (rename[field.name] as string) : field.name;
    const asked = [cast[name], cast[field.name]].find((spec) => typeof spec === 'string');
    const column = seen || !stored ? undefined : fieldNamed(stored.fields, name);
    const toText =
      asked === undefined
        ? column?.type === 'string' && !column.inferred && !column.mixed
        : /^(?:string|text)$/i.test(asked);
    const hinted =
      toText && field.inferred && field.type !== 'string' && field.type !== 'json' && !compared.has(field.name);
    return hinted
      ? { name: field.name, type: 'string' as const, inferred: true, ...(field.asStored && { asStored: true }) }
      : field;
  });
  return { ...source, fields };
}

/** A feed that works on whole columns, and so builds no records. Documents pass through it as they are. */
export function columnFeed(setup: FeedSetup): Feed {
  const { driver, options, scan, narrow = (selection) => selection } = setup;
  const selection = narrow(bindQuery(queryOf(options), setup.source, false));
  const source = withHints(setup, selection);
  const { columns, schema } =
    source.layout === 'native' ? shapeColumns(source, options) : { columns: undefined, schema: source };
  const stage = columns ? columnStage(columns) : (parcel: Parcel): Parcel => parcel;
  const all = !columns || columns.length === source.fields.length;
  const fields = all
    ? undefined
    : [...columns.map(({ from }) => from), ...source.key, ...refsOf(selection.filter).map(({ field }) => field)];
  const keyColumns = columns?.filter(({ from }) => source.key.includes(from)) ?? [];
  return {
    source,
    selection,
    schema,
    keepsKeys: !source.keyAssumed && keyColumns.every(({ convert, field }) => !convert && !field.mixed),
    verbatim: all && (columns ?? []).every(({ field }, position) => field === source.fields[position]),
    repeatable: true,
    remembers: false,
    pieces: (encodings) => scanPieces(driver.collection(source), selection, { ...scan, fields }, encodings),
    shape: (piece) => stage({ batch: piece.batch(), failures: new Map() }),
    close: () => undefined,
  };
}
