import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Observer } from '../command.js';
import type { Random } from '../random.js';
import type { Scenario } from '../scenario.js';
import type { Source } from '../sources.js';
import type { Table } from '../tables.js';
import type { Client, Contents, Target } from '../targets/target.js';
import { SourceHistory } from './source-history.js';
import { type Entry, type Fate, FIRST_ID, WriteLog } from './write-log.js';

/** Between the move's steps, it writes this often. */
const IDLE_MS = 300;
/** With this many rows in a collection it only updates and deletes, so that reading them back stays quick. */
const MOST_ROWS = 8;
const TURNS_IN_A_GAP = 3;
/** Each state makes the tables larger, and a whole file slower to write. */
const SOURCE_CHANGES_IN_A_RUN = 4;
const APPENDS_IN_A_RUN = 3;
/** A move that goes row by row has thousands of steps. Past the first of them, it heeds only a few. */
const HEEDED_STEPS = { first: 300, thenOneIn: 100 };

interface Clients {
  readonly source: Client;
  /** Absent while the move has the target to itself. */
  readonly target: Client | undefined;
}

/**
 * Another client of a trial's source and target. It inserts, updates and deletes rows of its own, and logs each write
 * that was acknowledged: in the first collection that the move loads, in a child table of that, and in a neighbour on
 * each side.
 */
export class Bystander implements Observer {
  wrote = false;
  readonly history: SourceHistory;
  /** The ids that its child rows refer to. */
  readonly parents = new Set<number>();
  readonly #moved: WriteLog;
  readonly #neighbour: WriteLog;
  readonly #child: WriteLog | undefined;
  readonly #sourceNeighbour: WriteLog;
  /** Rows of the source that a child may refer to, whichever way the move ends. */
  readonly #lastingIds: readonly number[];
  #time = 0;
  #startedAt: number | undefined;
  /** When it first saw the source's rows in the target. */
  #loadedAt: number | undefined;
  /** The move may have done its removing again since `#loadedAt`. */
  #repeated = false;
  #endedAt = Infinity;
  #intrudes: boolean;
  #run: { readonly clients: Clients; steps: number; appends: number; changes: number } | undefined;
  #turn: Promise<unknown> | undefined;
  #failure: unknown;

  constructor(
    private readonly scenario: Scenario,
    private readonly source: Source,
    private readonly target: Target,
    tables: readonly Table[],
    { tables: [old], neighbour, child }: Contents,
    private readonly random: Random,
  ) {
    const { mode, syncs, intrudes } = scenario;
    const { name, rows } = tables[0] as Table;
    this.history = new SourceHistory(source, tables, { updates: mode !== 'skip', deletes: this.#removes });
    this.#moved = new WriteLog(name);
    this.#neighbour = new WriteLog(neighbour);
    this.#child = child === undefined ? undefined : new WriteLog(child);
    this.#sourceNeighbour = new WriteLog(source.neighbour);
    const lasting = mode === 'replace' || syncs ? (old?.rows.filter(({ id }) => id > 0) ?? []) : rows;
    this.#lastingIds = lasting.slice(0, rows.length / 6).map(({ id }) => id);
    this.#intrudes = intrudes;
  }

  get acknowledged(): number {
    const logs = [this.#moved, this.#neighbour, this.#child, this.#sourceNeighbour];
    return logs.reduce((sum, log) => sum + (log?.count ?? 0), this.history.states.length - 1);
  }

  /** The move's very meaning is to remove the rows that its source lacks. */
  get #removes(): boolean {
    return this.scenario.mode === 'replace' || this.scenario.syncs;
  }

  async #write(client: Client, log: WriteLog, onlyInserts = false, parent?: number): Promise<void> {
    const time = this.#time++;
    const ids = log.ids.filter((id) => !this.parents.has(id));
    const actions = ['update', 'delete', ...(ids.length < MOST_ROWS ? ['insert', 'insert'] : [])];
    const action = onlyInserts ? 'insert' : this.random.pick(actions);
    const id = action === 'insert' || ids.length === 0 ? FIRST_ID + time : this.random.pick(ids);
    const note = action === 'delete' && ids.length > 0 ? undefined : `theirs-${time}`;
    const done = await (note === undefined ? client.remove(log.name, id) : client.put(log.name, { id, note }, parent));
    if (!done) return;
    log.add(id, note, time);
    if (parent !== undefined) this.parents.add(parent);
  }

  async #writeMoved(client: Client): Promise<void> {
    const { mode, target } = this.scenario;
    if (this.#loadedAt === undefined && (await client.loaded(this.#moved.name))) this.#loadedAt = this.#time;
    // `create` refuses a collection that holds rows before its own.
    if (mode === 'create' && this.#loadedAt === undefined) return;
    const run = this.#run;
    // Writing a file over could undo kn's work, so beside a move it only appends.
    if (!run || !target.rewrites) await this.#write(client, this.#moved);
    else if (this.#intrudes && this.random.below(3) === 0 && run.appends++ < APPENDS_IN_A_RUN)
      await this.#write(client, this.#moved, true);
    if (!this.#child) return;
    const own = this.#removes || this.random.below(2) === 0 ? [] : this.#moved.ids;
    await this.#write(client, this.#child, true, this.random.pick(own.length > 0 ? own : this.#lastingIds));
  }

  async #writeAll({ source, target }: Clients): Promise<void> {
    if (target) {
      const before = this.acknowledged;
      await this.#writeMoved(target);
      await this.#write(target, this.#neighbour);
      this.wrote = this.acknowledged > before;
      // What it did to the folder is announced within two turns of the event loop.
      for (let turn = 0; turn < 2; turn++) await nextTurn();
      this.wrote = false;
    }
    await this.#write(source, this.#sourceNeighbour);
  }

  /** Starts a turn, unless one is under way. */
  #takeTurn(changesSource: boolean): Promise<unknown> | undefined {
    const run = this.#run;
    if (!run || this.#turn || this.#failure) return undefined;
    const work = async (): Promise<void> => {
      await nextTurn();
      await this.#writeAll(run.clients);
      if (changesSource && run.changes++ < SOURCE_CHANGES_IN_A_RUN) await this.history.advance(this.random);
    };
    this.#turn = work()
      .catch((error: unknown) => (this.#failure = error))
      .finally(() => (this.#turn = undefined));
    return this.#turn;
  }

  /** At one step in three the move stands still for it, so that it writes between steps that follow closely. */
  onStep(): Promise<unknown> | undefined {
    const step = this.#run ? this.#run.steps++ : 0;
    if (step > HEEDED_STEPS.first && step % HEEDED_STEPS.thenOneIn > 0) return undefined;
    const { sourceChanges, source } = this.scenario;
    const turn = this.#takeTurn(sourceChanges && source.snapshots && this.random.below(4) === 0);
    return this.random.below(3) === 0 ? turn : undefined;
  }

  async #connected<T>(toTarget: boolean, work: (clients: Clients) => Promise<T>): Promise<T> {
    const clients = { source: await this.source.connect(), target: toTarget ? await this.target.connect() : undefined };
    try {
      return await work(clients);
    } finally {
      await clients.source.close?.();
      await clients.target?.close?.();
    }
  }

  /** Writes for as long as `move` runs. */
  beside<T>(move: () => Promise<T>): Promise<T> {
    this.#startedAt ??= this.#time;
    return this.#connected(!this.scenario.target.exclusive, async (clients) => {
      this.#run = { clients, steps: 0, appends: 0, changes: 0 };
      const timer = setInterval(() => this.#takeTurn(false), IDLE_MS);
      const result = await move().finally(async () => {
        clearInterval(timer);
        await this.#turn;
        this.#run = undefined;
      });
      if (this.#failure) throw new Error(`A write of the bystander failed: ${this.#failure}`, { cause: this.#failure });
      return result;
    });
  }

  /** Writes while no move is running. */
  async inGap(when: 'before' | 'between' | 'after'): Promise<void> {
    const { sourceChanges, target } = this.scenario;
    if (when === 'after') this.#endedAt = this.#time;
    // Opening DuckDB replays a killed move's log, which the next move should sometimes have to do.
    const toTarget = when !== 'between' || !target.exclusive || this.random.below(3) > 0;
    await this.#connected(toTarget, async (clients) => {
      for (let turn = 0; turn < (target.width ? 1 : TURNS_IN_A_GAP); turn++) await this.#writeAll(clients);
    });
    if (when === 'between' && sourceChanges && this.random.below(3) > 0) await this.history.advance(this.random);
  }

  /** Follows the advice to let the other program finish with a file. */
  leaveFileAlone(): void {
    this.#intrudes = false;
  }

  /** The move starts anew, and so removes other clients' rows once more. */
  expectRepeat(): void {
    this.#repeated ||= this.#loadedAt !== undefined;
  }

  /**
   * `replace` removes the rows that were written before its swap, and a sync those that were inserted before it looked,
   * which is before its first write. A row that came after the source's rows were seen is therefore kept.
   */
  #fateOf({ inserted, written }: Entry): Fate {
    const { syncs, fails } = this.scenario;
    if (!this.#removes || fails || written >= this.#endedAt) return 'kept';
    if (written < (this.#startedAt ?? 0)) return this.#endedAt < Infinity ? 'removed' : 'either';
    const keptFrom = this.#repeated ? Infinity : (this.#loadedAt ?? Infinity);
    return (syncs ? inserted : written) >= keptFrom ? 'kept' : 'either';
  }

  /** Reads back all that it wrote, and says what is wrong. */
  async problem(): Promise<string | undefined> {
    const logs = [this.#moved, this.#child, this.#neighbour, this.#sourceNeighbour];
    for (const log of logs.filter((one) => one !== undefined)) {
      const rows = await (log === this.#sourceNeighbour ? this.source : this.target).read(log.name);
      const problem = log.problemIn(rows ?? [], log === this.#moved ? (entry) => this.#fateOf(entry) : undefined);
      if (problem) return `The bystander wrote to "${log.name}", and ${problem}.`;
    }
    return undefined;
  }
}
