import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { SqliteSession } from './session.js';

/** A smaller file is read in less time than a thread takes to start. */
const LEAST_BYTES = 2 ** 23;

/** Each table costs some questions, so a file that is large only by its number of tables gains nothing. */
const BYTES_PER_ENTRY = 2 ** 15;

/** How long an answer is waited for, in case the thread has died. The asker then runs the query itself. */
const PATIENCE_MS = 60_000;

export interface ReaderSetup {
  readonly path: string;
  /** What the file must be, lest another has taken its path. */
  readonly lockName: string;
  readonly port: MessagePort;
  /** Counts the answers. */
  readonly answered: Int32Array;
}

export interface Question {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

/** The first row of a query, or null if it has none. Undefined if the thread could not run it. */
export type Answer = unknown[] | null | undefined;

/**
 * A thread with a connection of its own to a file that a snapshot holds, which runs one query at a time while this
 * thread does other work. Without a write-ahead log, the snapshot's lock keeps the file as it is for both.
 */
export class SecondReader {
  readonly #port: MessagePort;
  readonly #answered = new Int32Array(new SharedArrayBuffer(4));
  #asked = 0;
  #failed = false;

  private constructor({ database, lockName }: SqliteSession) {
    const { port1, port2: port } = new MessageChannel();
    const workerData: ReaderSetup = { path: database.name, lockName, port, answered: this.#answered };
    const script = createRequire(import.meta.url).resolve('#reader-thread');
    this.#port = port1;
    new Worker(script, {
      workerData,
      transferList: [port],
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    })
      .on('error', () => this.close())
      .unref();
  }

  /** `session` must be kn's own, in a snapshot. Undefined where a second reader is unsafe or no gain. */
  static for(session: SqliteSession): SecondReader | undefined {
    const { database } = session;
    if (!database.readonly || database.memory || availableParallelism() < 2) return undefined;
    try {
      const entries = Number(session.rows('SELECT count(*) FROM main.sqlite_schema')[0]?.[0]);
      const large = statSync(database.name).size >= LEAST_BYTES + entries * BYTES_PER_ENTRY;
      const gains = large && session.pragma('journal_mode') !== 'wal';
      return gains ? new SecondReader(session) : undefined;
    } catch {
      // As in a bundle that lacks the thread's script, or where threads are forbidden.
      return undefined;
    }
  }

  /** Starts a query, and gives a function that waits for its answer. A later question voids the answer. */
  ask(sql: string, ...parameters: unknown[]): () => Answer {
    if (this.#failed) return () => undefined;
    const number = ++this.#asked;
    this.#port.postMessage({ sql, parameters } satisfies Question);
    return () => (number === this.#asked ? this.#answer() : undefined);
  }

  #answer(): Answer {
    while (!this.#failed) {
      const seen = Atomics.load(this.#answered, 0);
      if (seen === this.#asked) break;
      if (Atomics.wait(this.#answered, 0, seen, PATIENCE_MS) === 'timed-out') this.close();
    }
    let answer: Answer;
    for (let got = receiveMessageOnPort(this.#port); got; got = receiveMessageOnPort(this.#port)) answer = got.message;
    return this.#failed ? undefined : answer;
  }

  close(): void {
    this.#failed = true;
    this.#port.close();
  }
}
