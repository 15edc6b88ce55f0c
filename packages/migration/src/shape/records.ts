import {
  type DataRecord,
  FieldTypeError,
  KnError,
  type RecordSchema,
  RecordValidationError,
  type RetryPolicy,
  type ValueObject,
} from '@kn/data';
import {
  type Awaitable,
  type Batch,
  type CollectionSchema,
  copyValue,
  fieldNamed,
  invalidRecord,
  messageOf,
  run,
  type Steps,
  segmentsOf,
  valueOfCell,
  wait,
} from '@kn/data/driver';
import { mapperFor, pickPaths } from '@kn/data/internal';
import { streamChecker } from '@kn/validation';
import type { Made, Outcome } from '../source/pieces.js';
import { transformFunction } from '../transform/transform.js';
import { parseCast } from './casts.js';
import type { ShapeOptions } from './options.js';

type Edit = (record: DataRecord) => void;

function renaming(rename: Readonly<Record<string, string>>): Edit {
  return (record) => {
    const moved = Object.entries(rename).flatMap(([from, to]) =>
      record.hasField(from) ? [{ from, to, value: record.getValue(from, null) }] : [],
    );
    for (const { from } of moved) record.removeField(from);
    for (const { from, to, value } of moved) {
      if (record.hasField(to))
        throw new FieldTypeError(`Renaming "${from}" would overwrite the field "${to}".`, { field: to });
      record.setValue(to, value);
    }
  };
}

function casting(name: string, spec: string): Edit {
  const { convert } = parseCast(name, spec);
  return (record) => {
    if (record.hasField(name)) record.setValue(name, valueOfCell(convert(record.getValue(name))) ?? null);
  };
}

/** What `select`, `exclude`, `rename` and `cast` do inside values: for documents, all of it. */
function editsOf(schema: CollectionSchema, { select, exclude = [], rename = {}, cast = {} }: ShapeOptions): Edit[] {
  const documents = schema.layout === 'document';
  const renamed = (name: string): string =>
    Object.hasOwn(rename, name) && !documents ? (rename[name] as string) : name;
  const pathOf = (text: string): string[] => {
    const [first, ...rest] = fieldNamed(schema.fields, text) && !documents ? [text] : segmentsOf(text);
    return [renamed(first as string), ...rest];
  };
  const edits: Edit[] = [];
  const kept = select?.map(pathOf);
  if (kept && (documents || kept.some((path) => path.length > 1)))
    edits.push((record) => Object.assign(record, { data: pickPaths(record.data, kept) }));
  for (const path of exclude.map(pathOf))
    if (documents || path.length > 1) edits.push((record) => void record.removeField(path));
  if (!documents) return edits;
  if (Object.keys(rename).length > 0) edits.push(renaming(rename));
  const current = (name: string): string => (Object.hasOwn(rename, name) ? (rename[name] as string) : name);
  return [...edits, ...Object.entries(cast).map(([name, spec]) => casting(current(name), spec))];
}

export interface RecordSteps {
  /** The source's schema, and the one that the rows have once their columns are shaped. */
  readonly source: CollectionSchema;
  readonly shaped: CollectionSchema;
  readonly options: ShapeOptions;
  /** The target's own schema, if it was opened with one. */
  readonly validator?: RecordSchema;
  readonly retry?: RetryPolicy;
  readonly signal?: AbortSignal;
}

/** Whether anything needs each row as a record. If not, a move builds none. */
export function needsRecords({ source, options, validator }: RecordSteps): boolean {
  return (
    Boolean(options.filter ?? options.transform ?? options.schema ?? validator) || editsOf(source, options).length > 0
  );
}

/** Runs the steps that work on records. It remembers the values that must be unique, so each pass needs its own. */
export function recordStage(steps: RecordSteps): (batch: Batch) => Awaitable<Outcome[]> {
  const { source, shaped, options, validator, retry, signal } = steps;
  const mapper = mapperFor(shaped);
  const edits = editsOf(source, options);
  const transform = options.transform && transformFunction(options.transform);
  const checks = [options.schema, validator].flatMap((schema) => (schema ? [streamChecker(schema)] : []));

  function* finish({ id, data, metadata }: DataRecord): Steps<Made> {
    let value: unknown = data;
    for (const check of checks) {
      const result = yield* wait(check(value));
      if (!result.valid) throw invalidRecord(result.errors);
      value = result.value;
    }
    // What user code returned is checked to be storable, and copied in case the code changes it later.
    const trusted = !transform && checks.length === 0;
    return trusted
      ? { id, data, metadata }
      : { id, data: copyValue(value) as ValueObject, metadata: copyValue(metadata) as ValueObject };
  }

  function* make(record: DataRecord): Steps<Made[]> {
    for (const edit of edits) edit(record);
    if (options.filter && !(yield* wait(options.filter(record)))) return [];
    const attempt = transform && retry ? () => retry.run(() => transform(record.copy()), { signal }) : transform;
    const made: Made[] = [];
    for (const result of attempt ? yield* wait(attempt(record)) : [record]) made.push(yield* finish(result));
    return made;
  }

  function* makeAll(batch: Batch): Steps<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const row of batch.rows) {
      try {
        outcomes.push(yield* make(mapper.toRecords({ fields: batch.fields, rows: [row] })[0] as DataRecord));
      } catch (cause) {
        signal?.throwIfAborted();
        outcomes.push(
          KnError.is(cause)
            ? cause
            : new RecordValidationError(`Your code failed on it: ${messageOf(cause)}`, { cause }),
        );
      }
    }
    return outcomes;
  }

  return (batch) => run(makeAll(batch));
}
