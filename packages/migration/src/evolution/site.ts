import { type BackendConfig, MigrationError } from '@kn/data';
import { internalsOf, withKey } from '@kn/data/internal';
import { closing, type Endpoint, openEndpoint, type Place } from '../source/endpoint.js';
import { Notebook } from '../source/notebook.js';
import { soleName } from '../source/reading.js';
import { applyStep, settle } from './apply/apply.js';
import { describeStored } from './apply/job.js';
import type { History } from './history/format.js';
import { Ledger } from './history/ledger.js';
import { Rehearsal } from './rehearse.js';
import { describeStep, type EvolutionOptions, type EvolutionReport, type Step, type StepReport } from './step.js';

/** A finished step stays pending until it has been reported. If that mark is left behind, the next run clears it. */
async function leave(ledger: Ledger, reported: readonly StepReport[]): Promise<void> {
  const { pending } = ledger.history;
  const last = reported.findLast(({ collection }) => collection === ledger.collection);
  if (pending?.done && last && describeStep(last) === describeStep(pending.step))
    await ledger.forgetPending().catch(() => undefined);
  await ledger.lock.release();
}

/** The history to go by. While a move is bringing another one, only the user can tell which rows are stored. */
function afterMove({ history, subject }: Ledger, assume: EvolutionOptions['assume']): History {
  const { incoming, ...stored } = history;
  if (!incoming || assume === 'unapplied') return stored;
  if (assume === 'applied') return { scripts: incoming.scripts, log: incoming.log };
  throw new MigrationError(
    `A move into ${subject} is running or was interrupted, so it is not known which scripts its records have had. Let it end, or finish it with --resume. If you have given it up, use --assume applied if its rows arrived, and else --assume unapplied.`,
  );
}

/** A store that is open for evolving, or for looking at its history. */
export class Site {
  readonly #ledgers = new Map<string, Ledger>();
  readonly notebook: Notebook;

  private constructor(
    readonly endpoint: Endpoint,
    private readonly place: Place,
    private readonly options: EvolutionOptions,
  ) {
    this.notebook = new Notebook(options.onWarning);
  }

  /** With `dryRun`, the store is opened for reading only. */
  static async visit<T>(
    place: Place,
    options: EvolutionOptions & { config?: BackendConfig },
    work: (site: Site) => Promise<T>,
  ): Promise<T> {
    options.signal?.throwIfAborted();
    const endpoint = await openEndpoint(place, options.config, { readOnly: options.dryRun ?? false, mustExist: true });
    return closing(endpoint, () => endpoint.connection.exclusively(() => work(new Site(endpoint, place, options))));
  }

  /** The ledger of a collection, however its name is spelled; by default, of the one that the place stands for. */
  async ledger(name?: string): Promise<Ledger> {
    const { endpoint } = this;
    const { driver } = endpoint;
    const stored = await describeStored(driver, name ?? (await soleName({ endpoint, driver })));
    const collection = driver.only ?? stored.name;
    const ledger = this.#ledgers.get(collection) ?? new Ledger(driver, collection);
    this.#ledgers.set(collection, ledger);
    return ledger;
  }

  /** Steps that an interrupted run took, and never got to report. */
  async #lock(ledgers: readonly Ledger[]): Promise<StepReport[]> {
    const recovered: StepReport[] = [];
    // A history that cannot be read is refused before a lock beside it is taken over.
    for (const ledger of ledgers) await ledger.read();
    for (const ledger of ledgers) await ledger.lock.acquire();
    for (const ledger of ledgers) {
      await ledger.read();
      if (ledger.history.incoming) await ledger.save(afterMove(ledger, this.options.assume));
      const { step, counts } = (await settle(ledger, this.options.assume, this.notebook)) ?? {};
      if (!step || !counts) continue;
      this.notebook.warn(ledger.collection, `An interrupted run had finished ${describeStep(step)}.`);
      recovered.push({ ...step, collection: ledger.collection, ...counts, columns: [], losses: [], samples: [] });
    }
    return recovered;
  }

  /** A collection whose records are partly changed takes no step but the rest of that one. */
  #checkUnfinished(ledgers: readonly Ledger[], steps: readonly Step[]): void {
    for (const { history, collection, subject } of ledgers) {
      const unfinished = history.pending?.progress && describeStep(history.pending.step);
      const next = steps.find((step) => step.collection === collection);
      if (unfinished && (!next || describeStep(next.label) !== unfinished))
        throw new MigrationError(`${unfinished} has changed only some records of ${subject}. Finish it first.`);
    }
  }

  /** An open database goes on working with the columns that its table now has. */
  async #reopen(): Promise<void> {
    const { schema: old, reopen } = internalsOf(this.place) ?? {};
    const schema = old && (await this.endpoint.driver.describe(old.name));
    if (!schema || !reopen) return;
    const keyKept = old.keyAssumed && old.key.every((name) => schema.fields.some((field) => field.name === name));
    reopen(keyKept ? withKey(schema, old.key) : schema);
  }

  async #apply(step: Step, ledger: Ledger): Promise<StepReport> {
    const { notebook: notes, options, endpoint } = this;
    if (endpoint.schema?.readOnly)
      throw new MigrationError(`Cannot change ${ledger.subject}: ${endpoint.schema.readOnly}.`);
    const report = await applyStep({ step, ledger, notes, options });
    await this.#reopen();
    return report;
  }

  /** Locks the ledgers, asks `plan` for the steps that their histories call for, and takes them in order. */
  async run(
    given: Iterable<Ledger>,
    plan: (recovered: readonly StepReport[]) => Promise<Step[]> | Step[],
  ): Promise<EvolutionReport> {
    const { dryRun = false, onStep, signal } = this.options;
    const started = performance.now();
    const ledgers = [...new Set(given)].sort((a, b) => (a.stateName < b.stateName ? -1 : 1));
    const rehearsal = new Rehearsal(this.notebook, signal);
    const reports: StepReport[] = [];
    const tell = (report: StepReport): void => {
      reports.push(report);
      onStep?.(report);
    };
    try {
      if (!dryRun) (await this.#lock(ledgers)).forEach(tell);
      for (const ledger of dryRun ? ledgers : []) {
        await ledger.read();
        ledger.history = afterMove(ledger, this.options.assume);
      }
      const steps = await plan([...reports]);
      this.#checkUnfinished(ledgers, steps);
      for (const step of steps) {
        signal?.throwIfAborted();
        const ledger = this.#ledgers.get(step.collection) as Ledger;
        const report = await (dryRun ? rehearsal.take(step, ledger) : this.#apply(step, ledger));
        if (report.changed + report.dropped + report.added + report.columns.length === 0)
          this.notebook.warn(step.collection, `${describeStep(step.label)} changes nothing.`);
        tell(report);
      }
    } finally {
      rehearsal.close();
      for (const ledger of ledgers) await leave(ledger, dryRun ? [] : reports);
    }
    const durationMs = Math.round(performance.now() - started);
    return { steps: reports, warnings: this.notebook.warnings, dryRun, durationMs };
  }
}
