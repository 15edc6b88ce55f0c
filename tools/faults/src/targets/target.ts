import type { ServerName } from '@kn/test-servers';
import type { Row, Table } from '../tables.js';

/**
 * A store's own client, for the bystander. A write gives true once the store has acknowledged it as committed, and
 * false if the store refused it, as when it is locked. Where the outcome is not known, it throws.
 */
export interface Client {
  /** Inserts the row, or updates the one with its id. `parent` is the id that a row of the child table refers to. */
  put(name: string, row: Row, parent?: number): Promise<boolean>;
  remove(name: string, id: number): Promise<boolean>;
  /** Whether rows of the source can be seen in the collection. */
  loaded(name: string): Promise<boolean>;
  close?(): unknown;
}

/** A store as the bystander and the checks reach it: never through kn, and never through a proxy. */
export interface Place {
  connect(): Client | Promise<Client>;
  /** Undefined if there is no such collection. */
  read(name: string): Promise<Row[] | undefined>;
}

/** What a trial's target holds before the move. */
export interface Contents {
  readonly tables: readonly Table[];
  readonly uniqueNotes: boolean;
  /** The bystander's own table. */
  readonly neighbour: string;
  /** The bystander's table whose rows refer to the first of `tables`. */
  readonly child: string | undefined;
}

/** An empty store for one trial. */
export interface Target extends Place {
  /** The server to put a proxy before. */
  readonly server?: string;
  /** The address, given the server's or the proxy's. */
  address(server: string): string;
  /** Makes the contents with the store's own client. Without it, a move makes the tables. */
  prepare?(contents: Contents): Promise<void>;
  /** Gives a collection that a move has made something more that a later move must keep. */
  customize?(name: string): Promise<void>;
  /** All about a collection but its rows, as text. */
  definition?(name: string): Promise<string>;
  /** Whatever is there besides these collections and the state records. */
  leftovers(names: readonly string[]): Promise<string[]>;
  /** The text of each state record. */
  states(): Promise<string[]>;
  /** Deletes the file or object of the state records, by the name that a message gives it. */
  deleteState?(name: string): Promise<unknown>;
  close?(): Promise<void>;
}

export interface TargetKind {
  readonly needs?: ServerName;
  /** The rows of each collection, and their width in bytes. */
  readonly rows: number;
  readonly width?: number;
  /** It takes one collection. */
  readonly single?: boolean;
  /** It has foreign keys and unique constraints. */
  readonly relational?: boolean;
  /** It admits one process at a time. */
  readonly exclusive?: boolean;
  /** A move writes each collection anew, as one file. */
  readonly rewrites?: boolean;
  /** A killed commit may leave the swap half done, for the next connection to finish. */
  readonly swapsInSteps?: boolean;
  /** Matches the requests that commit rows or state. */
  readonly commits?: RegExp;
  /** `folder` is empty, and `stem` starts the name of every collection. */
  open(folder: string, stem: string): Target | Promise<Target>;
}
