import { ConcurrencyError, KnError } from '@kn/data';
import {
  directLoad,
  keptAside,
  type Load,
  type LoadRequest,
  type LoadRun,
  locateError,
  type Notes,
  type Sink,
  type StoreDriver,
  stagingToken,
} from '@kn/data/driver';
import { readListing } from './catalog.js';
import { refuseUnread } from './foreign-keys.js';
import { appendedKey, keptKey, stageKey } from './keyspace.js';
import type { Link } from './link.js';
import { NumberedCollection } from './numbered-collection.js';
import { Stage } from './stage.js';
import { LEASE } from './stage-scripts.js';
import { commitSwaps, type Handover, settledListing } from './swap.js';
import { blockWrites, unblockWrites } from './write-block.js';

/** How long the stage of a killed process takes up memory: ten minutes, or a week if its move can be resumed. */
const LEASE_MS = 600_000;
const RESUMABLE_LEASE_MS = 7 * 86_400_000;

async function warnOfEviction(link: Link, requests: readonly LoadRequest[], notes: Notes): Promise<void> {
  const memory = await link.info('memory');
  const policy = memory.get('maxmemory_policy');
  if (memory.get('maxmemory') === '0' || !policy?.startsWith('allkeys')) return;
  for (const { schema } of requests) {
    notes.warn(
      schema.name,
      `Redis will delete records when it is full (${policy}). To keep them, set maxmemory-policy to noeviction.`,
    );
  }
}

/** A key's expiry belongs to the document that it held, and would otherwise delete the one that a move puts there. */
function withoutExpiry(sink: Sink): Sink {
  return { write: (batch) => sink.write({ expires: batch.rows.map(() => null), ...batch }) };
}

/** Ends a load's block on writes, and says where the values are that its swap has kept, if there are any. */
async function endBlock(link: Link, name: string, token: string): Promise<string | undefined> {
  await unblockWrites(link, name, token);
  const kept = Number(await link.call('exists', keptKey(token))) > 0;
  return kept ? keptAside(`the hash ${keptKey(token)} of ${link.location}`) : undefined;
}

/** Removes what a run has staged and not committed. */
export async function discardRun(link: Link, runId: string, names: readonly string[], notes?: Notes): Promise<void> {
  for (const name of names) {
    const token = stagingToken(runId, name);
    await link.run(LEASE, [stageKey(token)], [0]);
    await link.call('unlink', appendedKey(token));
    await settledListing(link, name);
    const kept = await endBlock(link, name, token);
    if (kept) notes?.warn(name, kept);
  }
}

/** New and replaced collections are staged and then committed together. Stored ones are extended in place. */
export async function startLoad(
  store: StoreDriver,
  link: Link,
  requests: readonly LoadRequest[],
  notes: Notes,
  run: LoadRun | undefined,
): Promise<Load> {
  await warnOfEviction(link, requests, notes);
  for (const { schema, action } of requests) {
    const { name } = schema;
    if (action === 'replace')
      await refuseUnread(link, { name, foreign: !(await readListing(link, name)).entry }, 'replace');
  }
  const extending = requests.filter(({ action }) => action === 'extend');
  const direct = await directLoad(store, extending);
  const stages: Stage[] = [];
  const blocked: Stage[] = [];
  const counters: string[] = [];
  let leaseMs = LEASE_MS;
  const lease = (ms: number): Promise<unknown> =>
    link.run(
      LEASE,
      stages.map(({ key }) => key),
      [ms],
    );
  const dropCounters = async (): Promise<unknown> => counters.length > 0 && link.call('unlink', ...counters);
  // A stage that expires all the same is noticed by the commit.
  const renewal = setInterval(() => lease(leaseMs).catch(() => undefined), LEASE_MS / 10).unref();

  /** What was written is as safe as the server makes it, so a checkpoint has only to keep it for longer. */
  function lengthenLease(): void {
    leaseMs = RESUMABLE_LEASE_MS;
  }

  async function extend(request: LoadRequest, token: string): Promise<Sink> {
    const sink = await direct.open(request);
    if (request.schema.layout === 'document') return withoutExpiry(sink);
    if (!run || request.schema.key.length > 0) return sink;
    counters.push(appendedKey(token));
    return new NumberedCollection(link, request.schema).appender(appendedKey(token), request.resumeAt ?? 0);
  }

  return {
    atomic: extending.length === 0,
    async open(request) {
      const { schema, action, mode, resumeAt } = request;
      const token = stagingToken(run?.id, schema.name);
      if (action === 'extend') return extend(request, token);
      if (run && (await settledListing(link, schema.name)).entry?.token === token) {
        // An earlier attempt got as far as the commit.
        return { write: (batch) => store.collection(schema).write(batch, mode) };
      }
      const stage = new Stage(link, request, token, () => leaseMs);
      stages.push(stage);
      if (resumeAt !== undefined) await stage.adopt();
      return stage;
    },
    checkpoint: run && lengthenLease,
    suspend: () => clearInterval(renewal),
    async blockWrites() {
      for (const stage of stages.filter(({ request }) => request.action === 'replace')) {
        blocked.push(stage);
        await blockWrites(link, stage.request.schema.name, stage.entry.token);
      }
    },
    async commit() {
      const handovers: Handover[] = [];
      for (const stage of stages) handovers.push(await stage.handover(store, blocked.includes(stage)));
      await commitSwaps(link, handovers);
      clearInterval(renewal);
      try {
        for (const { name } of handovers) await settledListing(link, name);
        await dropCounters();
      } catch (error) {
        if (!KnError.is(error)) throw error;
        throw locateError(error, 'The load is committed, and kn will put its keys in place when it next uses them');
      }
      for (const { request, entry } of blocked) {
        const kept = await endBlock(link, request.schema.name, entry.token);
        if (kept) throw new ConcurrencyError(kept);
      }
    },
    async abort() {
      clearInterval(renewal);
      await lease(0);
      for (const { request, entry } of blocked) await unblockWrites(link, request.schema.name, entry.token);
      await dropCounters();
      await direct.abort();
    },
  };
}
