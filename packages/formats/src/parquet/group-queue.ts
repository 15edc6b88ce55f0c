import { rm } from 'node:fs/promises';
import type { Engine } from '../duckdb/engine.js';
import type { JoinedFile } from './joined-file.js';
import type { RowGroup } from './row-group.js';

/** Has DuckDB save full groups in the background, and adds them to the file in their order. */
export class GroupQueue {
  readonly #file: JoinedFile;
  /** Each settles once its group and all before it are done with. */
  readonly #sending: Promise<void>[] = [];
  #count = 0;

  constructor(file: JoinedFile) {
    this.#file = file;
  }

  /** Waits until at most `left` groups are on their way, and throws if one has failed. */
  async drain(left = 0): Promise<void> {
    while (this.#sending.length > left) {
      await this.#sending[0];
      this.#sending.shift();
    }
  }

  /** Takes the group over, and closes it. */
  send(engine: Engine, group: RowGroup): void {
    const path = engine.scratchPath(`group-${this.#count++}.parquet`);
    const steps = [this.#sending.at(-1), group.save(path).finally(() => group.close())];
    const sent = Promise.allSettled(steps).then(async () => {
      await Promise.all(steps);
      await this.#file.add(path);
      await rm(path);
    });
    sent.catch(() => undefined);
    this.#sending.push(sent);
  }

  /** Waits until DuckDB is no longer at work, whatever has failed. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.#sending.splice(0));
  }
}
