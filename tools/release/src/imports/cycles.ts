import { dirname, join } from 'node:path';
import type { Module } from './specifiers.js';

/** Chains of source files that lead back to their first. Imports of types count, and so does `import()`. */
export function findCycles(modules: readonly Module[]): string[][] {
  const edges = new Map(
    modules.map(({ path, imports }) => {
      const local = imports.filter(({ specifier }) => specifier.startsWith('.'));
      return [path, new Set(local.map(({ specifier }) => join(dirname(path), specifier.replace(/\.js$/, '.ts'))))];
    }),
  );
  const cycles: string[][] = [];
  const finished = new Set<string>();
  const visit = (path: string, chain: readonly string[]): void => {
    if (chain.includes(path)) cycles.push([...chain.slice(chain.indexOf(path)), path]);
    else if (!finished.has(path)) {
      for (const next of edges.get(path) ?? []) visit(next, [...chain, path]);
      finished.add(path);
    }
  };
  for (const path of edges.keys()) visit(path, []);
  return cycles;
}
