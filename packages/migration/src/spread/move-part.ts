import { setImmediate as turn } from 'node:timers/promises';
import { ConcurrencyError } from '@kn/data';
import type { JoinedLoad, Partition, Partitioning, Share, Sharing, StoreDriver } from '@kn/data/driver';
import { type MoveOptions, type Settings, settingsOf } from '../move/options.js';
import type { Leg } from '../move/plan.js';
import { passesThrough, pump } from '../move/pump.js';
import { MoveError, type RejectedRecord } from '../move/report.js';
import { remaining } from '../move/stage.js';
import { forgivingReplay } from '../move/stored-rows.js';
import { Tally } from '../move/tally.js';
import { CheckpointOutdated, Digest } from '../resume/position.js';
import { decodeState, type LegState } from '../resume/state.js';
import { closing, FOR_READING, openEndpoint, united } from '../source/endpoint.js';
import { Notebook } from '../source/notebook.js';
import type { Piece } from '../source/pieces.js';
import { BULK_SCAN } from '../source/scan.js';
import type { LegPlan, PartProgress } from './crew.js';
import { legOf, partRunId } from './part-leg.js';

/** Where a partition's writer keeps what its successor and the move's owner must know. */
export interface Ledger {
  /** What the last writer saved. */
  readonly progress: PartProgress | undefined;
  /**
   * Stores both or neither, and throws if the partition has been taken over. `rejected` are new, and follow the
   * `first` that the partition had before. They count only once a `progress` includes them.
   */
  save(progress: PartProgress | undefined, rejected: readonly RejectedRecord[], first: number): Promise<void>;
}

export interface PartOrder {
  readonly from: string;
  readonly to: string;
  readonly options: MoveOptions;
  readonly plan: LegPlan;
  readonly partition: Partition;
  readonly share: Share;
}

/** For a store that cannot tell by itself. It also catches a worker to which the address means another store. */
async function checkRun(target: StoreDriver, { run }: Share): Promise<void> {
  let current = false;
  await target.changeState?.(run.stateName, (text) => {
    const found = decodeState(text, target.location).run;
    current = found?.id === run.id && !found.abandoned;
    return text;
  });
  if (current) return;
  throw new ConcurrencyError(
    `${target.location} does not know this move. Another move has taken its place, or the coordinator reached another store under that address.`,
  );
}

/** A partition has one process to itself, and a source that never waits would keep it from renewing its hold. */
async function* politely(pieces: AsyncIterable<Piece>): AsyncGenerator<Piece> {
  for await (const piece of pieces) {
    yield piece;
    await turn();
  }
}

class PartMove {
  readonly #rejected: RejectedRecord[] = [];
  readonly #tally: Tally;
  readonly #state: LegState;

  constructor(
    private readonly order: PartOrder,
    private readonly settings: Settings,
    private readonly ledger: Ledger,
    notebook: Notebook,
  ) {
    const { source, request } = order.plan;
    const onReject = (record: RejectedRecord): unknown => this.#rejected.push(record);
    this.#tally = new Tally({ ...settings, onReject }, notebook, undefined, performance.now());
    const account = this.#tally.account(source.name);
    this.#state = { account, action: request.action, empty: false, fields: '', rows: 0, reached: 0, done: false };
  }

  /** Rejected records are stored before the commit that counts them, so none is lost with a writer. */
  async #save(load: Pick<JoinedLoad, 'commit'>): Promise<void> {
    const { account, rows, reached, digest, given, done } = this.#state;
    const progress = { account: { ...account }, rows, reached, digest, given, done };
    const rejected = this.#rejected.splice(0);
    const first = account.rejected - rejected.length;
    if (!load.commit) return this.ledger.save(progress, rejected, first);
    if (rejected.length > 0) await this.ledger.save(undefined, rejected, first);
    await load.commit(JSON.stringify(progress));
    await this.ledger.save(progress, [], 0);
  }

  async #pump(leg: Leg, load: JoinedLoad, target: StoreDriver): Promise<void> {
    const [state, { schema, action, mode }] = [this.#state, leg.request];
    const { reached } = state;
    const held = action === 'extend' ? target.collection(schema) : load.sink.stored;
    const replays = held && state.rows < reached && mode === 'insert';
    const sink = replays ? forgivingReplay(load.sink, held, schema, () => state.rows < reached) : load.sink;
    const digest = new Digest();
    const feed: Leg['feed'] = { ...leg.feed, pieces: (encodings) => politely(leg.feed.pieces(encodings)) };
    const pieces = remaining({ leg: { ...leg, feed }, state }, digest, passesThrough(leg) ? sink : undefined);
    const onWriting = async (piece: Piece): Promise<void> => {
      if (state.rows === state.reached) {
        digest.add(piece);
        Object.assign(state, { reached: state.reached + piece.count, digest: digest.toString() });
      }
      if (!load.commit) await this.#save(load);
    };
    const onWritten = async (piece: Piece, given: number): Promise<void> => {
      Object.assign(state, { rows: state.rows + piece.count, given: (state.given ?? 0) + given });
      if (load.commit) await this.#save(load);
    };
    const [settings, tally] = [this.settings, this.#tally];
    await pump({ leg, sink, pieces, first: state.rows, settings, tally, onWriting, onWritten });
    await sink.finish?.();
    state.done = true;
  }

  async run(source: StoreDriver, target: StoreDriver, notebook: Notebook): Promise<void> {
    const { plan, partition, share } = this.order;
    const { signal, batchSize = BULK_SCAN.batchRows } = this.settings;
    const request = { ...plan.request, resumeAt: this.ledger.progress?.given ?? 0 };
    const load = await (target.sharing as Sharing).join(request, notebook, share);
    await closing(load, async () => {
      const saved: PartProgress | undefined = load.commit ? JSON.parse(load.progress ?? 'null') : this.ledger.progress;
      Object.assign(this.#state, saved, { account: Object.assign(this.#state.account, saved?.account) });
      if (this.#state.done) return this.#save({});
      const reader = await (source.partitioning as Partitioning).open(plan.source, partition);
      const scan = { ...BULK_SCAN, batchRows: batchSize, signal, reject: this.#tally.unreadableOf(plan.source.name) };
      const runId = partRunId(share.run.id, share.part);
      try {
        await closing({ close: () => reader.close?.() }, async () =>
          this.#pump(await legOf(plan, reader, this.settings, runId, scan), load, target),
        );
      } catch (error) {
        // The move's owner stops at the same records, so it must get them. Nothing more is committed.
        if (error instanceof MoveError) await this.#save({});
        throw error;
      }
      await this.#save(load);
    });
  }
}

/** Moves what is left of one partition, on connections of its own. After any failure, it can be called again. */
export async function movePart(order: PartOrder, ledger: Ledger): Promise<void> {
  const settings = settingsOf(order.options);
  const notebook = new Notebook(settings.onWarning);
  let source = await openEndpoint(order.from, settings.sourceConfig, FOR_READING);
  await closing({ close: () => source.close() }, async () => {
    const target = await openEndpoint(order.to, settings.targetConfig, { readOnly: false, mustExist: false });
    await closing(target, async () => {
      if (target.collection !== undefined) source = await united(source);
      if (!target.driver.sharing?.begin) await checkRun(target.driver, order.share);
      await new PartMove(order, settings, ledger, notebook).run(source.driver, target.driver, notebook);
    });
  }).catch((error: unknown) => {
    if (!(error instanceof CheckpointOutdated)) throw error;
    throw new ConcurrencyError(
      `The rows of "${order.plan.source.name}" have changed since another worker began on them. Run the move again while the source is still.`,
    );
  });
}
