import type pg from 'pg';
import { setForms } from './text-forms.js';

/** What kn has found out about a connection. */
export interface Traits {
  /** One server process answers it for life. Behind a pooler, each transaction may get another. */
  readonly direct: boolean;
  /** Its session has the text forms. Otherwise each transaction sets them, and so leaves nothing behind. */
  readonly keepsForms: boolean;
  /** Its database is in `SQL_ASCII`, where text may hold any bytes. */
  readonly rawText: boolean;
}

/** A connection that one caller has to itself until it lets go. */
export interface Lease {
  readonly client: pg.ClientBase;
  /** A connection in an unknown state is `broken`, and is not used again if that can be helped. */
  release(broken?: boolean): void;
}

export interface Clients {
  acquire(): Promise<Lease>;
  /** There is just one connection, so a holder must not wait for another. */
  readonly single: boolean;
}

/** Every value comes as the server's text, whatever parsers the application has registered with pg. */
export const AS_TEXT = { getTypeParser: () => String } as unknown as pg.CustomTypesConfig;

const known = new WeakMap<pg.ClientBase, Traits>();

export const isExamined = (client: pg.ClientBase): boolean => known.has(client);

/** Known for every connection that has been leased. */
export function traitsOf(client: pg.ClientBase): Traits {
  return known.get(client) as Traits;
}

/**
 * Finds out a connection's traits. A pooler makes up the process id that its client is told, which gives it away.
 * Only a direct connection that is kn's `own` gets session settings, since nobody else can change or inherit them.
 */
export async function examine(client: pg.ClientBase, own: boolean, pooled = false): Promise<void> {
  const { processID } = client as unknown as { processID: number | null };
  const isDirect = pooled ? 'false' : `pg_catalog.pg_backend_pid() = ${Number(processID)}`;
  const text = `SELECT ${isDirect}, pg_catalog.current_setting('server_encoding')
    ${own ? `, CASE WHEN ${isDirect} THEN ${setForms('session')} END` : ''}`;
  const { rows } = await client.query({ text, rowMode: 'array', types: AS_TEXT });
  const direct = rows[0]?.[0] === 't';
  known.set(client, { direct, keepsForms: own && direct, rawText: rows[0]?.[1] === 'SQL_ASCII' });
}

async function examined(lease: Lease): Promise<Lease> {
  try {
    if (!isExamined(lease.client)) await examine(lease.client, false);
  } catch (error) {
    lease.release(true);
    throw error;
  }
  return lease;
}

/** A connection that drops fails its next query too; with no listener, the event would end the process. */
const ignore = (): void => undefined;

/** The application's pool. */
export function borrowedFrom(pool: pg.Pool): Clients {
  return {
    single: false,
    async acquire() {
      const client = await pool.connect();
      client.on('error', ignore);
      const release = (broken?: boolean): void => {
        if (!broken) client.off('error', ignore);
        client.release(broken);
      };
      return examined({ client, release });
    },
  };
}

/** One connection, which callers get in turn. */
export function inTurn(client: pg.ClientBase): Clients {
  let last: Promise<void> = Promise.resolve();
  return {
    single: true,
    async acquire() {
      const previous = last;
      let release = ignore;
      last = new Promise((resolve) => (release = resolve));
      await previous;
      return examined({ client, release: () => release() });
    },
  };
}
