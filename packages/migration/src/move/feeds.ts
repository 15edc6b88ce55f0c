import { type Field, MigrationError } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import { bindQuery } from '@kn/data/internal';
import { Cursor } from '../resume/cursor.js';
import { placeOf } from '../resume/fingerprint.js';
import type { Journal } from '../resume/journal.js';
import { CheckpointOutdated } from '../resume/position.js';
import { checkFieldNames, documentFieldsOf } from '../shape/columns.js';
import { type Feed, type FeedSetup, queryOf } from '../shape/feed.js';
import { openFeed } from '../shape/record-feed.js';
import { type Opened, surveyed } from '../source/reading.js';
import { BULK_SCAN } from '../source/scan.js';
import { warnOfUnseenFields } from '../source/unseen-fields.js';
import type { Move } from './context.js';
import { holdsRows, type Route } from './plan.js';
import { type Naming, storedIn } from './routes.js';
import { readAlike } from './same-declaration.js';
import { keepingSpellings } from './spellings.js';
import type { Tally } from './tally.js';

async function isEmpty(feed: Feed): Promise<boolean> {
  for await (const piece of feed.pieces()) if (piece.count > 0) return false;
  return true;
}

/** The feeds that one attempt opens on its snapshot of the source. */
export class Feeds {
  readonly #move: Move;
  readonly #source: Opened;
  readonly #tally: Tally;
  readonly #feeds: Feed[] = [];
  readonly #setups = new Map<Feed, FeedSetup>();
  readonly #cursors = new Map<Feed, Cursor>();

  constructor(move: Move, source: Opened, tally: Tally) {
    this.#move = move;
    this.#source = source;
    this.#tally = tally;
  }

  async #openFeed(setup: FeedSetup): Promise<Feed> {
    const feed = await openFeed(setup);
    this.#feeds.push(feed);
    this.#setups.set(feed, setup);
    return feed;
  }

  /** Values such as rowids travel as further fields, between stores of one backend, into a collection with no others' rows. */
  #hiddenFields(source: CollectionSchema, stored: CollectionSchema | undefined): Field[] {
    const { target, settings } = this.#move;
    const { transform, schema, filter, layout, mode } = settings;
    const untouched = !(transform || schema || filter || layout || target.validator);
    const alone = !stored || (stored.layout === 'native' && (mode === 'create' || mode === 'replace'));
    if (!untouched || !alone || this.#source.driver.backend !== target.driver.backend) return [];
    return (source.extraDetails ?? []).flatMap(({ field }) => field ?? []);
  }

  async #route({ to }: Naming, described: CollectionSchema, journal: Journal): Promise<Route> {
    const { target, settings } = this.#move;
    const { signal, cursor: cursorField, batchSize = BULK_SCAN.batchRows, maxErrors } = settings;
    const saved =
      journal.previous?.finished === false
        ? journal.previous.legs.find(({ account }) => account.name === described.name)
        : undefined;
    const found = saved?.action === 'create' ? undefined : await storedIn(target, to);
    const hidden = this.#hiddenFields(described, found);
    const source = { ...described, fields: [...described.fields, ...hidden] };
    const stored = found && { ...found, fields: [...found.fields, ...hidden] };
    // Where writes are not seen at once, as in Elasticsearch, only a store with transactions can be asked for its rows.
    const filledBefore = saved?.action === 'extend' && saved.account.written > 0;
    if (filledBefore && (!stored || (target.driver.begin && !(await holdsRows(target.driver, stored)))))
      throw new CheckpointOutdated(to, 'the target % has been dropped or emptied');
    const filled =
      cursorField !== undefined && stored && (saved ? saved.narrowed : await holdsRows(target.driver, stored));
    const cursor =
      cursorField === undefined
        ? undefined
        : new Cursor(placeOf(this.#source.endpoint.driver), source, settings, filled ? journal.saved : undefined);
    Object.assign(this.#tally.account(source.name), saved?.account);
    const tables = stored?.layout === 'native' && (settings.layout ?? source.layout) === 'native';
    // A checkpoint with no hash of the columns is of a replace that read its source with no regard to them.
    const keepsColumns = target.driver.relational && tables && (!saved || saved.columns !== undefined);
    const setup: FeedSetup = {
      driver: this.#source.driver,
      source,
      options: settings,
      stored: settings.mode !== 'replace' || keepsColumns ? stored : undefined,
      validator: target.validator,
      runId: journal.runId,
      scan: { ...BULK_SCAN, batchRows: batchSize, signal, reject: this.#tally.unreadableOf(source.name) },
      retry: settings.retryPolicy,
      parallel: settings.parallelBatches,
      reread: settings.twoPhase || settings.verify,
      narrow: cursor?.narrow,
      onEarlyFailure:
        maxErrors > 0 || settings.twoPhase
          ? undefined
          : (batch, position, error) => this.#tally.reject(source, [{ batch, position, error }]),
    };
    const plain = await this.#openFeed(setup);
    const spelled = await keepingSpellings(
      this.#move,
      this.#source.driver,
      { feed: plain, name: to, stored },
      source,
      saved,
    );
    const feed = spelled ? await this.#openFeed({ ...setup, source: spelled }) : plain;
    if (cursor) this.#cursors.set(feed, cursor);
    const alike = stored && target.driver.survey && readAlike(stored, feed.schema, settings.mode === 'replace');
    return { feed, name: to, stored: alike || stored };
  }

  async routes(namings: readonly Naming[], journal: Journal): Promise<Route[]> {
    const { target, settings, notebook } = this.#move;
    const { endpoint, driver } = this.#source;
    const sources: CollectionSchema[] = [];
    for (const { from } of namings) sources.push(await surveyed(endpoint, driver, from, notebook, settings.signal));
    checkFieldNames(settings, sources);
    const partial = settings.deleteMissing ? sources.find(({ hidesRows }) => hidesRows) : undefined;
    if (partial) {
      throw new MigrationError(
        `Rows of "${partial.name}" that are only hidden would be deleted from the target as missing: ${partial.hidesRows}. Read the source as a user who sees every row (in PostgreSQL, one with BYPASSRLS), or drop --delete-missing.`,
      );
    }
    for (const source of sources.filter(({ layout }) => layout === 'document')) {
      const names = documentFieldsOf(settings, bindQuery(queryOf(settings), source, false).filter);
      await warnOfUnseenFields(driver, source, names, notebook, settings.signal);
    }
    const routes: Route[] = [];
    for (const [index, naming] of namings.entries()) {
      const route = await this.#route(naming, sources[index] as CollectionSchema, journal);
      const shapeless =
        route.feed.schema.fields.length === 0 &&
        target.driver.relational &&
        (!route.stored || settings.mode !== 'replace') &&
        (await isEmpty(route.feed));
      if (shapeless)
        notebook.warn(route.feed.source.name, 'It has no records and no fields, so there is nothing to move.');
      else routes.push(route);
    }
    return routes;
  }

  /** The same rows again, with no counting. Without `filtered`, the move's filter, limit and cursor are left out. */
  reopen(feed: Feed, filtered: boolean, reject: () => void = () => undefined): Promise<Feed> {
    const setup = this.#setups.get(feed) as FeedSetup;
    const options = filtered
      ? setup.options
      : { ...setup.options, where: undefined, limit: undefined, query: undefined, filter: undefined };
    return this.#openFeed({
      ...setup,
      options,
      narrow: undefined,
      onEarlyFailure: undefined,
      reread: true,
      scan: { ...setup.scan, reject },
    });
  }

  /** The rows that the move takes, once more. What user code made of them comes from its spool, where it has one. */
  async reread(feed: Feed, reject?: () => void): Promise<Feed> {
    const spooled = !feed.repeatable && (feed.schema.layout === 'native' || this.#setups.get(feed)?.reread);
    return spooled && !this.#cursors.has(feed) ? feed : this.reopen(feed, true, reject);
  }

  cursorOf(feed: Feed): Cursor | undefined {
    return this.#cursors.get(feed);
  }

  close(): void {
    for (const feed of this.#feeds) feed.close();
  }
}
