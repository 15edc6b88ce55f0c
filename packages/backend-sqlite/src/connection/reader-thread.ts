// The thread behind `SecondReader`. It answers every question, whatever fails, since the asker is blocked until then.
import { statSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import type Sqlite from 'better-sqlite3';
import type { Answer, Question, ReaderSetup } from './second-reader.js';

const { path, lockName, port, answered } = workerData as ReaderSetup;

function isSameFile(): boolean {
  const { dev, ino } = statSync(path, { bigint: true });
  return lockName === `sqlite:${dev}:${ino}`;
}

async function connect(): Promise<Sqlite.Database | undefined> {
  const { default: Database } = await import('better-sqlite3');
  const database = isSameFile() ? new Database(path, { readonly: true, timeout: 0 }) : undefined;
  // Each page is read once.
  database?.pragma('cache_size = -1000');
  return isSameFile() ? database : undefined;
}

const connection = await connect().catch(() => undefined);

function answerOf({ sql, parameters }: Question): Answer {
  try {
    return connection && ((connection.prepare(sql).safeIntegers().raw().get(parameters) as unknown[]) ?? null);
  } catch {
    // The asker runs the query itself, and reports what is wrong with it.
    return undefined;
  }
}

port.on('close', () => connection?.close());
port.on('message', (question: Question) => {
  const answer = answerOf(question);
  // Handed over, a large blob leaves no garbage here, where the collector would seldom come for it.
  const blobs = answer?.filter((cell) => cell instanceof Uint8Array && cell.length === cell.buffer.byteLength) ?? [];
  try {
    port.postMessage(
      answer,
      blobs.map((blob) => (blob as Uint8Array).buffer as ArrayBuffer),
    );
  } catch {
    port.postMessage(answer);
  }
  Atomics.add(answered, 0, 1);
  Atomics.notify(answered, 0);
});
