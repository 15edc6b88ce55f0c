import { MigrationError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  keyFields,
  type Load,
  type LoadRequest,
  NO_NOTES,
  perFields,
  type Rejection,
  type RowEditor,
  type Sink,
  type StateChange,
  type WriteResult,
} from '@kn/data/driver';
import { encodeRows, isRowFault, type LoadContext, type Place, quoteName, unsuitableKey } from '@kn/sql';
import type { Link } from '../connection/link.js';
import type { DuckdbSession, DuckdbTransaction } from '../connection/session.js';
import { identityOf } from '../query/dialect.js';
import type { Catalog } from '../schema/catalog.js';
import { type Constraint, isReference, parentOf, placeKey, sameNames } from '../schema/definition.js';
import { BatchWriter, storedTarget, type WriteTarget } from '../write/batch-writer.js';
import { encodedRows } from '../write/encoded-rows.js';
import { allPresent } from '../write/held-batch.js';
import { KeySuspension } from '../write/key-suspension.js';
import type { Rules } from '../write/screens.js';
import { rowEncoder, TableAppender } from '../write/stored-rows.js';
import { advanceNumbering } from './numbering.js';
import { planTables, type TablePlan } from './plan.js';
import { publish } from './publish.js';
import { rowEditor } from './row-editor.js';
import { zeroWatcher } from './signed-zeros.js';
import { openStage, stagingPlace, stagingSchema, stagingTable } from './staged.js';
import { changeState } from './state.js';

/** A move's writes, in one transaction from checkpoint to checkpoint. New tables fill under another name, and get their keys at the end. */
export class DuckdbLoad implements Load {
  readonly atomic = true;
  /** Absent on a caller's one connection, where a commit would end the reading of a source there. */
  readonly checkpoint: (() => Promise<void>) | undefined;
  readonly editor: RowEditor;
  readonly #opened: LoadRequest[] = [];
  readonly #plans: ReadonlyMap<string, TablePlan>;
  /** The staging table of each table that has been opened. */
  readonly #stages = new Map<string, Place>();
  /** The stored tables that may have got rows since the last checkpoint. */
  #extended: CollectionSchema[] = [];
  #appender: TableAppender | undefined;

  private constructor(
    private readonly transaction: DuckdbTransaction,
    private readonly catalog: Catalog,
    private readonly keys: KeySuspension,
    plans: readonly TablePlan[],
    private readonly context: LoadContext,
  ) {
    const { session } = transaction;
    this.checkpoint = context.run && !session.host.shared ? () => this.#commitSoFar() : undefined;
    this.editor = rowEditor(session, catalog, context.dialect, keys);
    this.#plans = new Map(plans.map((plan) => [placeKey(plan.definition), plan]));
  }

  static async start(outer: DuckdbSession, catalog: Catalog, context: LoadContext): Promise<DuckdbLoad> {
    const transaction = await outer.begin();
    const { session } = transaction;
    try {
      const contents = await catalog.contents(session);
      const plans = await planTables(session, catalog, contents, context.requests, NO_NOTES);
      session.host.loading = true;
      return new DuckdbLoad(transaction, catalog, new KeySuspension(session, catalog, contents), plans, context);
    } catch (error) {
      await transaction.rollback();
      throw error;
    }
  }

  /** Rows go through a temporary table, where their keys and constraints are checked. */
  #checking(target: WriteTarget, { schema: { name }, mode }: LoadRequest): Sink['write'] {
    const writerFor = perFields((fields) => new BatchWriter(target, fields));
    return (batch) =>
      writerFor(batch.fields)
        .write(this.transaction.session, batch, mode, false)
        .catch((cause: unknown) => {
          if (!isRowFault(cause)) throw cause;
          throw new MigrationError(
            `DuckDB cannot go on loading "${name}" past a row that it refused. ${cause.message}`,
            { cause },
          );
        });
  }

  async #extend(request: LoadRequest): Promise<Sink> {
    const { session } = this.transaction;
    const { schema } = request;
    const target = storedTarget(this.catalog, this.context.dialect, schema, this.keys);
    const { constraints, indexes } = target.rules.definition;
    if (constraints.length + indexes.length > 0) await session.host.engine?.loosen();
    if (schema.keyAssumed) {
      const fields = keyFields(schema);
      const groups = fields.map((field) => identityOf(quoteName(field.name), field)).join(', ');
      const repeated = `SELECT 1 FROM ${this.catalog.table(schema)} AS b WHERE ${allPresent(fields)} GROUP BY ${groups} HAVING count(*) > 1 LIMIT 1`;
      if (await session.value(repeated)) throw unsuitableKey(schema, undefined);
    }
    this.#extended.push(schema);
    return { write: this.#checking(target, request) };
  }

  /**
   * What a replaced table's rows are checked against as they come. The writer itself sees to the load's key. A foreign
   * key to the table itself, or to one that is yet to be loaded, is checked at the commit.
   */
  #keptRules({ definition, schema }: TablePlan): Rules {
    const isDue = (constraint: Constraint): boolean => {
      if (!isReference(constraint))
        return !(constraint.kind === 'PRIMARY KEY' && sameNames(constraint.columns, schema.key));
      const parent = placeKey(parentOf(definition, constraint));
      return this.#stages.has(parent) || !this.#plans.has(parent);
    };
    const [constraints, indexes] = [
      definition.constraints.filter(isDue),
      definition.indexes.filter(({ unique }) => unique),
    ];
    const rowsOf = (place: Place): string => this.catalog.path(this.#stages.get(placeKey(place)) ?? place);
    return { definition: { ...definition, constraints, indexes }, referrers: [], rowsOf };
  }

  async #stage(request: LoadRequest): Promise<Sink> {
    const { catalog } = this;
    const { dialect, run } = this.context;
    const { session } = this.transaction;
    const plan = this.#plans.get(placeKey(catalog.names.placeOf(request.schema))) as TablePlan;
    const place = stagingPlace(catalog, request.schema, run?.id);
    const schema = stagingSchema(catalog, request.schema, run?.id);
    const left = request.resumeAt === undefined ? undefined : this.keys.contents.at(place);
    if (request.resumeAt && !left)
      throw new MigrationError(
        `The rows that the interrupted move loaded for "${request.schema.name}" are gone. Use --restart.`,
      );
    await openStage(session, catalog, request.schema.name, stagingTable(catalog, schema), left);
    const rules = this.#keptRules(plan);
    this.#stages.set(placeKey(plan.definition), place);
    const checked = this.#checking({ catalog, dialect, schema, rules }, request);
    const { key, fields } = schema;
    const { constraints, indexes } = rules.definition;
    if ((key.length > 0 && !request.distinct) || constraints.length + indexes.length > 0) return { write: checked };

    const { encode } = rowEncoder(schema, fields);
    const isWhole = perFields(
      (given) => given.length === fields.length && given.every(({ name }, at) => name === fields[at]?.name),
    );
    const appender = async (): Promise<TableAppender> => {
      this.#appender ??= await TableAppender.open(session.link as Link, catalog.database, place);
      return this.#appender;
    };
    const append = async ({ rows }: Batch): Promise<WriteResult> => {
      const rejected: Rejection[] = [];
      await (await appender()).append(encodeRows(rows, encode, rejected).items);
      return { skipped: 0, rejected };
    };
    return {
      ...encodedRows(schema, appender),
      write: (batch) => (isWhole(batch.fields) ? append(batch) : checked(batch)),
      finish: () => this.#flush(),
    };
  }

  async #flush(): Promise<void> {
    await this.#appender?.finish();
    this.#appender = undefined;
  }

  async open(request: LoadRequest): Promise<Sink> {
    await this.#flush();
    this.#opened.push(request);
    const sink = await (request.action === 'extend' ? this.#extend(request) : this.#stage(request));
    const watch = zeroWatcher(request.schema, this.context.notes);
    return {
      ...sink,
      write(batch) {
        watch(batch);
        return sink.write(batch);
      },
    };
  }

  async record(change: StateChange): Promise<void> {
    const { dialect, run } = this.context;
    if (run) await changeState(this.transaction.session, this.catalog, dialect, run.stateName, change);
  }

  /** Leaves the stored tables as another process may find them: with their keys, and with sequences that are ahead. */
  async #settle(): Promise<void> {
    const { catalog, keys } = this;
    await this.#flush();
    await keys.restore();
    await advanceNumbering(this.transaction.session, catalog, keys.contents, this.#extended, this.context.notes);
    this.#extended = this.#extended.slice(-1);
  }

  async #commitSoFar(): Promise<void> {
    await this.#settle();
    await this.transaction.session.commitAndChain();
  }

  async commit(): Promise<void> {
    this.#extended = this.#opened.filter(({ action }) => action === 'extend').map(({ schema }) => schema);
    await this.#settle();
    await publish(this.transaction.session, this.catalog, { ...this.context, requests: this.#opened });
    await this.transaction.commit();
  }

  async abort(): Promise<void> {
    this.#appender?.discard();
    await this.transaction.rollback();
  }

  suspend(): Promise<void> {
    return this.abort();
  }
}
