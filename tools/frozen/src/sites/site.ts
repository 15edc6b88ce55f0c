import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BackendConfig } from '@kn/data';

/** All that a store holds, as files by their relative paths. A server's is one text file. */
export type Dump = Readonly<Record<string, Buffer>>;

/** How kn reaches a store. It is plain data, so that another process can be told it. */
export interface Location {
  /** An address with `{}` in place of a collection's name. */
  readonly pattern: string;
  readonly config?: BackendConfig;
}

/** An empty store, which is filled and read without kn. */
export interface Site extends Location, AsyncDisposable {
  load(dump: Dump): Promise<void>;
  /** The same contents always give the same bytes. */
  dump(): Promise<Dump>;
}

export interface SiteKind {
  readonly server?: 'postgres' | 'redis' | 'elasticsearch' | 's3';
  /** `names` are the collections that will be used, for a store that others share. */
  open(names: readonly string[]): Promise<Site>;
}

export const addressOf = ({ pattern }: Location, name: string): string => pattern.replace('{}', name);

export function dumpOfLines(file: string, lines: readonly string[]): Dump {
  return { [file]: Buffer.from(lines.map((line) => `${line}\n`).join('')) };
}

export const textOf = (dump: Dump): string => Object.values(dump).join('');

/** The tab-separated cells of each line. JSON holds neither a raw tab nor a raw line end. */
export function cellsOf(dump: Dump): string[][] {
  return textOf(dump)
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
}

export function scratchFolder(): { readonly path: string; remove(): Promise<void> } {
  const path = mkdtempSync(join(tmpdir(), 'frozen-'));
  return { path, remove: async () => rmSync(path, { recursive: true, force: true }) };
}
