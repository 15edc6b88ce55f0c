import type { Socket } from 'node:net';
import { KnError } from '@kn/data';
import type pg from 'pg';
import { isExamined, traitsOf } from './clients.js';
import { stateOf } from './errors.js';

// Building an index can take hours in which the server says nothing, so no query has a time limit. After a silence,
// a second connection asks whether the server is still at work on the first.

interface Internals {
  readonly connection: { readonly stream: Socket & { readonly _handle?: { readonly writeQueueSize?: number } } };
  readonly readyForQuery: boolean;
  readonly processID: number;
}

const WORKING = "SELECT FROM pg_stat_activity WHERE pid = $1 AND wait_event_type IS DISTINCT FROM 'Client'";

const TERMINATE = 'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid = $1 AND usename = session_user';

const ignore = (): void => undefined;

const internalsOf = (client: pg.ClientBase): Internals => client as unknown as Internals;

/** Changes whenever bytes move. Undefined while the client expects nothing, or has not taken what has come. */
function progressOf(client: pg.ClientBase): string | undefined {
  const { readyForQuery, connection } = internalsOf(client);
  const { stream } = connection;
  if (readyForQuery || stream.readableLength > 0) return undefined;
  return `${stream.bytesRead} ${stream.bytesWritten} ${stream._handle?.writeQueueSize}`;
}

/**
 * Whether the server is unreachable, or is itself waiting for this client. Its side is then ended if `stillSilent`,
 * so that it does not keep its locks from the next attempt.
 */
async function isLost(
  client: pg.ClientBase,
  another: () => Promise<pg.Client>,
  stillSilent: () => Promise<boolean>,
): Promise<boolean> {
  const { processID } = internalsOf(client);
  let probe: pg.Client | undefined;
  try {
    probe = await another();
    // Until its first answer, the connection holds nothing, and its process id may be made up.
    if (!isExamined(client)) return await stillSilent();
    // A pooler hides which process serves the client, and when it is busy it would keep the question waiting too.
    if (!traitsOf(client).direct) return false;
    if ((await probe.query(WORKING, [processID])).rowCount !== 0 || !(await stillSilent())) return false;
    await probe.query(TERMINATE, [processID]);
    return true;
  } catch (error) {
    // A refusal, as for too many connections, is a sign of life.
    return stateOf(error) === undefined && !KnError.is(error) && stillSilent();
  } finally {
    void probe?.end().catch(ignore);
    if (probe) internalsOf(probe).connection.stream.destroy();
  }
}

/** Fails a connection's query if it would otherwise wait for ever. */
export function watch(client: pg.ClientBase, another: () => Promise<pg.Client>, silenceMs: number): void {
  const { stream } = internalsOf(client).connection;
  let before: string | undefined;
  const isSilent = (): boolean => before !== undefined && progressOf(client) === before;
  // An answer may be on its way while the probe looks.
  const stillSilent = (): Promise<boolean> =>
    new Promise((resolve) => setTimeout(() => setImmediate(() => resolve(isSilent())), silenceMs / 4));
  async function check(): Promise<void> {
    if (isSilent() && (await isLost(client, another, stillSilent)))
      stream.destroy(new Error(`it has not answered for ${silenceMs} ms`));
    before = progressOf(client);
    if (!stream.destroyed) timer.refresh();
  }
  const timer = setTimeout(() => setImmediate(check), Math.min(silenceMs, 2 ** 31 - 1)).unref();
  stream.once('close', () => clearTimeout(timer));
}
