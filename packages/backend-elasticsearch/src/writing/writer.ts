import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConcurrencyError, type Field, FieldTypeError, type KnError, UnsupportedError } from '@kn/data';
import {
  type Batch,
  type Change,
  type CollectionSchema,
  fieldNamed,
  idOfKey,
  type Key,
  keyReader,
  misfit,
  objectOfRow,
  perFields,
  pickRows,
  positionsOf,
  type Row,
  showValue,
  stringifyJson,
  toText,
  valueAt,
  valueOfCell,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import type { Operation, Outcome } from '../cluster/bulk.js';
import { isForeign } from '../layouts/choice.js';
import type { Hit, Layout } from '../layouts/layout.js';
import { idProblem } from '../reading/lookup.js';
import { readHits } from '../reading/pages.js';
import { gathered } from './gather.js';
import { deletedCount, resultOf } from './results.js';

/** What a writer needs of its index. */
export interface Access {
  lookUp(keys: readonly Key[], routings?: readonly (string | undefined)[]): Promise<Hit[][]>;
  apply(operations: readonly Operation[]): Promise<Outcome[]>;
}

/** How often one row is read and written again because another writer changed it in between. */
const RACES = 200;

async function afterLostRace(attempt: number, key: Key): Promise<void> {
  if (attempt < RACES) return sleep(Math.random() * Math.min(100, 2 ** attempt));
  const id = idOfKey(key);
  throw new ConcurrencyError(`Other writers keep changing the record ${showValue(id)}. Try again.`, {
    id,
    retryable: true,
  });
}

const named = (key: Key | undefined): key is Key => key !== undefined && key.length > 0 && !key.includes(null);

/** Turns rows into bulk operations, and their outcomes into results. */
export class Writer {
  readonly #sourceWriterFor: (fields: readonly Field[]) => (row: Row) => string;
  /** The paths of the fields that are indexed but cannot be read, so that writing a document again would erase them. */
  readonly #unstored: readonly string[];
  /** Changes that run at the same time share their requests, and so one refresh. */
  readonly #lookUpOne: (key: Key) => Promise<Hit[]>;
  readonly #applyOne: (step: Operation | KnError) => Promise<Outcome>;

  constructor(
    private readonly access: Access,
    private readonly layout: Layout,
    private readonly schema: CollectionSchema,
  ) {
    this.#sourceWriterFor = perFields(layout.writer);
    this.#unstored = JSON.parse(schema.detected?.unstored ?? '[]');
    this.#lookUpOne = gathered((keys) => access.lookUp(keys));
    this.#applyOne = gathered((steps) => this.#apply(steps));
  }

  /** A new row under an assumed key gets an id made from that key, so that two writers cannot both add it. */
  #newId(key: Key): string {
    const hashed = (): string =>
      createHash('sha256')
        .update(idOfKey([...this.schema.key, ...key]))
        .digest('base64url');
    return this.layout.idOf?.(key) ?? hashed();
  }

  /** The fields of a table that a batch leaves as they are. */
  #omitted(fields: readonly Field[]): Field[] {
    const { schema } = this;
    if (isForeign(schema) || fields === schema.fields) return [];
    const positions = positionsOf(
      fields,
      schema.fields.map(({ name }) => name),
    );
    return schema.fields.filter((_, at) => positions[at] === -1);
  }

  /** Whether a stored document may hold something that an upsert of these fields must keep. */
  #keepsMore(fields: readonly Field[]): boolean {
    const { schema } = this;
    if (schema.detected?.routing) return true;
    if (!this.layout.others) return false;
    const lacks = ({ name }: Field): boolean => name !== '_id' && !fieldNamed(fields, name);
    const unseen = schema.detected?.unmapped !== undefined || this.#unstored.length > 0;
    return unseen || (isForeign(schema) && schema.fields.some(lacks));
  }

  #routingOf(fields: readonly Field[], row: Row): string | undefined {
    const at = isForeign(this.schema) ? fields.findIndex(({ name }) => name === '_routing') : -1;
    const value = at < 0 ? null : (valueOfCell(row[at]) ?? null);
    return value === null ? undefined : toText(value);
  }

  #erases(fields: readonly Field[], row: Row, id: string): KnError | undefined {
    const given = this.#unstored.length > 0 ? objectOfRow(fields, row) : {};
    const field = this.#unstored.find(
      (path) => (valueAt(given, [path]) ?? valueAt(given, path.split('.')) ?? null) === null,
    );
    if (field === undefined) return undefined;
    return new FieldTypeError(
      `Changing the document ${showValue(id)} would erase its field "${field}", which the index leaves out of _source. Give that field a value too.`,
      { id, field },
    );
  }

  /** Another tool's index takes a row's `_id`, else its `id`, and otherwise makes one up. */
  #keyFields(fields: readonly Field[], mode: WriteMode): readonly string[] {
    const { key, name } = this.schema;
    if (!isForeign(this.schema) || key.length === 0 || fieldNamed(fields, '_id')) return key;
    if (fieldNamed(fields, 'id')) return ['id'];
    if (mode === 'insert') return [];
    throw new UnsupportedError(`Cannot ${mode} into "${name}": the rows have no _id or id. Rename their key to _id.`);
  }

  /** Stores `row` in place of `stored`, if that is still as it was read, or as a new document. */
  #put(fields: readonly Field[], row: Row, key: Key, stored: Hit | undefined): Operation | KnError {
    const omitted = this.#omitted(fields);
    if (!stored) {
      const required = omitted.find((field) => field.required);
      return required ? misfit(null, required) : this.#checked('create', this.#newId(key), fields, row);
    }
    const old = readHits(this.layout, omitted.length > 0 ? [stored] : []);
    const kept = positionsOf(
      old.fields,
      omitted.map(({ name }) => name),
    ).map((at) => old.rows[0]?.[at]);
    const others = stringifyJson(this.layout.others?.(stored, fields) ?? {});
    const own = this.layout.writer([...fields, ...omitted])([...fields.map((_, at) => row[at]), ...kept]);
    const source = others === '{}' ? own : `${own.slice(0, -1)}${own === '{}' ? '' : ','}${others.slice(1)}`;
    const routing = this.#routingOf(fields, row) ?? stored._routing;
    return (
      this.#erases(fields, row, stored._id) ?? {
        action: 'index',
        id: stored._id,
        routing,
        source: () => source,
        revision: stored,
      }
    );
  }

  #checked(
    action: Operation['action'],
    id: string | undefined,
    fields: readonly Field[],
    row: Row,
  ): Operation | KnError {
    const problem = id === undefined ? undefined : idProblem(id);
    if (!problem)
      return { action, id, routing: this.#routingOf(fields, row), source: () => this.#sourceWriterFor(fields)(row) };
    return new FieldTypeError(`The id ${showValue(id)} ${problem}. Use another key.`, {
      id,
      field: this.schema.key[0],
    });
  }

  /** What is already settled passes through as its outcome. */
  async #apply(steps: readonly (Operation | KnError | undefined)[]): Promise<Outcome[]> {
    const operations = steps.filter((step): step is Operation => step !== undefined && !(step instanceof Error));
    const outcomes = (await this.access.apply(operations)).values();
    return steps.map((step) => {
      if (step === undefined) return { kind: 'conflict' };
      return step instanceof Error ? { kind: 'refused', error: step } : (outcomes.next().value as Outcome);
    });
  }

  /** For rows that cannot be written blindly: those under an assumed key, and those with only some fields. */
  async #readAndWrite(batch: Batch, keys: readonly Key[], mode: WriteMode, attempt = 1): Promise<Outcome[]> {
    const routings = batch.rows.map((row) => this.#routingOf(batch.fields, row));
    const found = await this.access.lookUp(keys, routings);
    const outcomes = await this.#apply(
      batch.rows.map((row, at) => {
        const stored = found[at]?.[0];
        return stored && mode !== 'upsert' ? undefined : this.#put(batch.fields, row, keys[at] as Key, stored);
      }),
    );
    const lost = mode === 'upsert' ? outcomes.flatMap(({ kind }, at) => (kind === 'conflict' ? [at] : [])) : [];
    const lostKeys = lost.map((at) => keys[at] as Key);
    if (!lostKeys[0]) return outcomes;
    await afterLostRace(attempt, lostKeys[0]);
    const again = await this.#readAndWrite(pickRows(batch, lost), lostKeys, mode, attempt + 1);
    for (const [next, outcome] of again.entries()) outcomes[lost[next] as number] = outcome;
    return outcomes;
  }

  /** `nameAt` gives ids to rows that have no key. One that is taken is that very row, from an earlier attempt. */
  async write(batch: Batch, mode: WriteMode, nameAt?: (position: number) => string): Promise<WriteResult> {
    const { fields, rows } = batch;
    const names = this.#keyFields(fields, mode);
    const keys = rows.map(keyReader(fields, names));
    const merges = mode === 'upsert' && this.#keepsMore(fields);
    const nameless = keys.findIndex((key) => !named(key));
    if (merges && nameless >= 0 && names !== this.schema.key)
      throw new FieldTypeError(`Cannot upsert into "${this.schema.name}": a row has no id. Give every row one.`, {
        field: 'id',
      });
    const blind =
      names.length === 0 || (this.layout.idOf !== undefined && !merges && this.#omitted(fields).length === 0);
    const applied = blind
      ? await this.#apply(
          rows.map((row, at) => {
            const id = named(keys[at]) ? this.#newId(keys[at]) : nameAt?.(at);
            return this.#checked(mode === 'upsert' ? 'index' : 'create', id, fields, row);
          }),
        )
      : await this.#readAndWrite(batch, keys, mode);
    const outcomes = applied.map((outcome, at): Outcome => {
      const replayed = outcome.kind === 'conflict' && blind && nameAt && !named(keys[at]);
      return replayed ? { kind: 'done', id: nameAt(at), firstInShard: false } : outcome;
    });
    const result = resultOf(outcomes, mode, (at) => (named(keys[at]) ? idOfKey(keys[at]) : undefined));
    if (names === this.schema.key) return result;
    return { ...result, keys: outcomes.map((outcome) => (outcome.kind === 'done' ? [outcome.id] : undefined)) };
  }

  async delete(keys: readonly Key[]): Promise<number> {
    const { idOf } = this.layout;
    const found = idOf
      ? keys.flatMap((key) => (idProblem(idOf(key)) ? [] : [{ id: idOf(key) }]))
      : (await this.access.lookUp(keys)).flat().map((hit) => ({ id: hit._id, routing: hit._routing }));
    return deletedCount(await this.access.apply(found.map((address) => ({ action: 'delete', ...address }))));
  }

  async modify(key: Key, change: Change): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const stored = (await this.#lookUpOne(key))[0];
      const next = change(stored && readHits(this.layout, [stored]));
      if (next === 'keep' || (next === 'delete' && !stored)) return;
      const outcome = await this.#applyOne(
        next === 'delete'
          ? { action: 'delete', id: stored?._id, routing: stored?._routing, revision: stored }
          : this.#put(next.fields, next.rows[0] as Row, key, stored),
      );
      if (outcome.kind === 'refused') throw outcome.error;
      if (outcome.kind === 'done') return;
      await afterLostRace(attempt, key);
    }
  }
}
