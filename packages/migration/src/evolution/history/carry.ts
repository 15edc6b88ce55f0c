import { ConcurrencyError, SerializationError, UnsupportedError } from '@kn/data';
import type { LoadRequest, Notes, StoreDriver } from '@kn/data/driver';
import { holdsRows } from '../../move/plan.js';
import { placeOf } from '../../resume/fingerprint.js';
import { hashOf } from '../../resume/state.js';
import { type Feed, queryOf } from '../../shape/feed.js';
import type { ShapeOptions } from '../../shape/options.js';
import { describeStep } from '../step.js';
import type { Applied, History, Incoming } from './format.js';
import { Ledger } from './ledger.js';

// Rows and their history cannot commit together on every store. So the target's record first gets the new history as
// `incoming`, which stops evolution there, and takes it for good once the rows are committed.

/** One collection of a move. */
interface MovedCollection {
  readonly feed: Feed;
  readonly request: LoadRequest;
}

export interface MoveWithHistory {
  /** The snapshot that the rows are read from. */
  readonly source: StoreDriver;
  readonly target: StoreDriver;
  readonly collections: readonly MovedCollection[];
  readonly settings: ShapeOptions & { readonly mode: string; readonly dryRun?: boolean };
  readonly notes: Notes;
  /** Asked after a failure: whether a commit of the rows was ever sent. */
  commitSent(): boolean;
}

/** A history that the move will change. */
interface Transfer extends MovedCollection {
  readonly ledger: Ledger;
  readonly incoming: Incoming;
  /** An earlier run of this move announced it, and may have committed. */
  readonly resumed: boolean;
}

const KIND = 'evolution history';

const NONE: Applied = { scripts: [], log: [] };

/** Equal for two histories that have left their records in the same state, whenever and by whatever way. */
function stateOf({ scripts, log }: Applied): string {
  const versions = new Map(log.flatMap(({ name, toVersion }) => (toVersion === undefined ? [] : [[name, toVersion]])));
  return JSON.stringify([scripts.map(({ name, checksum }) => [name, checksum]).sort(), [...versions].sort()]);
}

function describeHistory({ scripts, log }: Applied): string {
  const last = log.at(-1);
  return `the evolution history up to ${scripts.at(-1)?.name ?? (last && describeStep(last))}`;
}

function reshapes({ source, schema, verbatim }: Feed, options: ShapeOptions): boolean {
  const { select = queryOf(options).select, exclude = [], rename = {}, cast = {}, transform } = options;
  const picks = select !== undefined || exclude.length + Object.keys({ ...rename, ...cast }).length > 0;
  return transform !== undefined || schema.layout !== source.layout || (picks && !verbatim);
}

/** Empty for a store that keeps no state. One that this user or this release cannot read is named. */
async function sourceHistory({ source, notes }: MoveWithHistory, { feed, request }: MovedCollection): Promise<History> {
  if (!source.changeState) return NONE;
  try {
    return await new Ledger(source, source.only ?? feed.source.name).read();
  } catch (error) {
    if (!(error instanceof UnsupportedError || error instanceof SerializationError)) throw error;
    const reason = error.message.replace(/\.$/, '');
    notes.notCarried(request.schema.name, `any evolution history, which cannot be read (${reason})`, { kind: KIND });
    return NONE;
  }
}

/** Undefined if the target keeps no state, or not for this user. */
async function targetLedger(target: StoreDriver, name: string): Promise<Ledger | undefined> {
  const ledger = new Ledger(target, target.only ?? name);
  try {
    await ledger.read();
    return ledger;
  } catch (error) {
    if (error instanceof UnsupportedError) return undefined;
    throw error;
  }
}

/** Decides what becomes of one collection's history, and names what is not carried. It writes nothing. */
async function planTransfer(move: MoveWithHistory, collection: MovedCollection): Promise<Transfer | undefined> {
  const { source, target, settings, notes } = move;
  const { feed, request } = collection;
  const { name } = request.schema;
  const { scripts, log, pending, incoming: arriving } = await sourceHistory(move, collection);
  const found: Applied = { scripts, log };
  const lose = (what: string): void => notes.notCarried(name, what, { kind: KIND });
  if (pending?.progress || pending?.swap)
    lose(`the unfinished evolution step ${describeStep(pending.step)}, which records may have had already`);
  if (arriving) lose('the evolution history that an unfinished move is bringing to the source');
  const leave = (reason: string): undefined => {
    if (stateOf(found) !== stateOf(NONE))
      lose(`${describeHistory(found)}, since ${reason}; "kn evolve up" there may change the moved records again`);
  };
  const extending = request.action === 'extend';
  if (extending && log.length === 0) return undefined;
  const ledger = await targetLedger(target, name);
  if (!ledger) return leave('the target cannot keep it');
  const stored = ledger.history;
  const reshaped = reshapes(feed, settings);
  const incoming = { ...(reshaped ? NONE : found), move: hashOf(`${settings.mode} ${placeOf(source)}`) };
  const resumed = stored.incoming?.move === incoming.move;
  if (extending && !resumed && stateOf(stored) === stateOf(found)) return undefined;
  if (reshaped) leave('the move reshapes the records');
  if (extending && !resumed) {
    if (reshaped) return undefined;
    if (stored.log.length > 0 || stored.pending || stored.incoming) return leave('the target has a history of its own');
    if (await holdsRows(target, request.schema)) return leave('the target holds other records, which have not had it');
  }
  if (incoming.log.length + stored.log.length === 0 && !stored.pending && !stored.incoming) return undefined;
  if (await ledger.lock.holder())
    throw new ConcurrencyError(`${ledger.subject} is being evolved. Wait for that to end.`);
  if (![stateOf(NONE), stateOf(incoming)].includes(stateOf(stored))) {
    const what = `${describeHistory(stored)} of the target, which is not that of its new records`;
    notes.notCarried(name, what, { kind: KIND, dropped: true });
  }
  return { ...collection, ledger, incoming, resumed };
}

/** Takes the announcement back, unless rows of this move may be stored. */
async function withdraw(
  { target, commitSent }: MoveWithHistory,
  { ledger, request, resumed }: Transfer,
): Promise<void> {
  const stored = request.action === 'replace' ? undefined : await target.describe(request.schema.name);
  const arrived = request.action === 'replace' ? resumed || commitSent() : stored && (await holdsRows(target, stored));
  if (!arrived) await ledger.save({ ...ledger.history, incoming: undefined });
}

async function complete({ target }: MoveWithHistory, { ledger, incoming }: Transfer): Promise<void> {
  const { pending } = ledger.history;
  if (pending) await target.discard?.(pending.run, [ledger.collection]);
  const history = { scripts: incoming.scripts, log: incoming.log };
  // A store may spell a new collection's name in its own way, and evolution goes by that spelling.
  const name = target.only ?? (await target.describe(ledger.collection))?.name ?? ledger.collection;
  if (name !== ledger.collection) await (await targetLedger(target, name))?.save(history);
  await ledger.save(name === ledger.collection ? history : NONE);
}

/**
 * Gives each collection of a move its source's evolution history, or reports why not. `write` writes and commits the
 * rows; in a run that finds them committed already, it does nothing.
 */
export async function carryHistories<T>(move: MoveWithHistory, write: () => Promise<T>): Promise<T> {
  const transfers: Transfer[] = [];
  for (const collection of move.collections) {
    const transfer = await planTransfer(move, collection);
    if (transfer && !move.settings.dryRun) transfers.push(transfer);
  }
  let result: T;
  try {
    for (const { ledger, incoming } of transfers) await ledger.save({ ...ledger.history, incoming });
    result = await write();
  } catch (error) {
    // The first failure is the one to report. An announcement that stays makes evolution ask.
    for (const transfer of transfers) await withdraw(move, transfer).catch(() => undefined);
    throw error;
  }
  for (const transfer of transfers) await complete(move, transfer);
  return result;
}
