import { hash, randomBytes } from 'node:crypto';

export const newId = (prefix: string): string => `${prefix}_${randomBytes(8).toString('hex')}`;

/** Stands for any text inside a record's id, which some stores take for a file name of limited length. */
export const digestOf = (...parts: string[]): string => hash('sha256', JSON.stringify(parts)).slice(0, 32);

let last = 0;

/** Microseconds since 1970, and never the same twice in a process, so what is made in one instant keeps its order. */
export function nextOrder(): number {
  last = Math.max(last + 1, Date.now() * 1000);
  return last;
}
