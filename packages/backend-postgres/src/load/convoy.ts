import { isRowFault } from '@kn/sql';
import type pg from 'pg';
import { copyIn } from '../connection/copy-in.js';
import { translateError } from '../connection/errors.js';
import type { PostgresSession } from '../connection/session.js';
import { asRowFault } from './statement-sink.js';

const ignore = (): void => undefined;

function rowsIn(tags: readonly string[]): number {
  const tag = tags.findLast((text) => /^(?:COPY|INSERT) /.test(text));
  return Number(tag?.split(' ').at(-1));
}

interface Flight {
  readonly client: pg.ClientBase;
  readonly tags: Promise<string[]>;
  follower?: Promise<unknown>;
}

/**
 * Sends batches into a transaction, each under a savepoint, so that a refused one leaves nothing. One may follow
 * another before that is answered, which keeps the server from idling for a round trip. Each gives its count of rows.
 */
export class Convoy {
  readonly #session: PostgresSession;
  /** The latest batch that may be followed, until it is answered. */
  #last: Flight | undefined;

  constructor(session: PostgresSession) {
    this.#session = session;
  }

  #launch(client: pg.ClientBase, sql: string, data: readonly Uint8Array[], ahead: boolean): Flight {
    return { client, tags: copyIn(client, `SAVEPOINT kn; ${sql}; RELEASE kn`, data, ahead) };
  }

  async #land(flight: Flight): Promise<number> {
    try {
      const tags = await flight.tags;
      if (this.#last === flight) this.#last = undefined;
      return rowsIn(tags);
    } catch (error) {
      this.#last = undefined;
      // The transaction has failed, so the server refuses the follower too.
      await flight.follower?.catch(ignore);
      throw asRowFault(translateError(error, this.#session.location));
    }
  }

  async #undoing(landing: Promise<number>): Promise<number> {
    try {
      return await landing;
    } catch (error) {
      if (isRowFault(error)) await this.#session.query('ROLLBACK TO kn; RELEASE kn');
      throw error;
    }
  }

  /** Only a batch that `leads` can be followed. */
  send(sql: string, data: readonly Uint8Array[], leads = false): Promise<number> {
    const fly = (client: pg.ClientBase): Promise<number> => {
      const flight = this.#launch(client, sql, data, false);
      if (leads) this.#last = flight;
      return this.#land(flight);
    };
    return this.#undoing(this.#session.use(fly));
  }

  /** Whether there is a batch to follow. */
  get underway(): boolean {
    return this.#last !== undefined;
  }

  /** Only while `underway`. If the batch before fails, this resolves to undefined and has no effect. */
  follow(sql: string, data: readonly Uint8Array[]): Promise<number | undefined> {
    const leader = this.#last as Flight;
    const flight = this.#launch(leader.client, sql, data, true);
    this.#last = flight;
    leader.follower = flight.tags;
    flight.tags.catch(ignore);
    return leader.tags.then(
      () => this.#undoing(this.#land(flight)),
      () => undefined,
    );
  }
}
